"""The statements that declare no name, such as constraints."""
