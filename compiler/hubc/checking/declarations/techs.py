"""Technologies, and what they inherit."""

from __future__ import annotations

from typing import cast

from hubc.checking.names.modules import Module
from hubc.checking.names.scopes import Entry, Stated
from hubc.checking.values.value import Meaning
from hubc.diagnostics import Fault
from hubc_grammar import syntax as s

from .synonyms import hint_for


class Tech(Meaning):
    what = "a technology"
    advice = "declare a component of it: `name: Tech(bus -> bus)`"

    def __init__(self, stated: Stated[s.Tech]) -> None:
        self.stated, self.name = stated, stated.statement.name.text
        self.module = cast("Module", stated.scope)
        bases = [
            find_tech(base, self.module, imported=base.text == self.name)
            for base in stated.statement.bases
        ]
        # Bases first, each once, so that what comes later overrides.
        self.lineage: list[Tech] = [*dict.fromkeys(t for b in bases for t in b.lineage), self]
        self.ports = self._ports()

    @property
    def signature(self) -> str:
        inputs, outputs = (
            ", ".join(
                name
                + (
                    f": {carrier.text}"
                    if (carrier := port.statement.carrier) and carrier.text != name
                    else ""
                )
                for name, port in self.ports.items()
                if port.statement.is_input == is_input
            )
            for is_input in (True, False)
        )
        return f"{self.name}({f'{inputs} -> {outputs}'.strip()})"

    def _ports(self) -> dict[str, Stated[s.Port]]:
        """An inherited port keeps its place, and may be listed again to give it a carrier."""
        ports: dict[str, Stated[s.Port]] = {}
        for tech in self.lineage:
            names = [port.name.text for port in tech.stated.statement.ports]
            for port in tech.stated.statement.ports:
                name, earlier = port.name.text, ports.get(port.name.text)
                if names.count(name) > 1 or (
                    earlier and earlier.statement.is_input != port.is_input
                ):
                    message = f"`{self.name}` has two ports called `{name}`"
                    raise Fault("duplicate", message, port.span, "rename one")
                if not earlier or port.carrier:
                    ports[name] = tech.stated.of(port)
        return ports


def find_tech(name: s.Name, module: Module, *, imported: bool = False) -> Tech:
    found = module.imported(name) if imported else module.lookup(name)
    if not isinstance(found, Entry) or not isinstance(found.stated.statement, s.Tech):
        hint = hint_for(name.text, list(module.names(s.Tech)), "technologies")
        raise Fault("unknown-name", f"there is no technology `{name.text}`", name.span, hint)
    try:
        return cast(Tech, found.meaning())
    except Fault as circle:
        raise Fault(
            "circular", f"`{name.text}` extends itself", name.span, "extend another"
        ) from circle
