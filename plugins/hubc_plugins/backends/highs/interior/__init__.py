"""Sizing by an interior-point method that knows the shape of a long horizon."""
