"""Holds the reports of mtl838ctl against the fields that mtl838ctl-json(5) lists."""

import re

from .rig import ROOT

TYPES = {"text": (str,), "number": (int, float), "boolean": (bool,)}


class JsonManual:
    def __init__(self):
        text = (ROOT / "man/mtl838ctl-json.5.scd").read_text()
        self.parts = dict(re.findall(r"^## (.+)\n((?:(?!##? ).*\n)*)", text, re.M))
        self.fields = {
            part: dict(field for line in re.findall(r"^\*.*", body, re.M)
                       for field in re.findall(r"\*([\w.]+)\* \((.+?)\)", line))
            for part, body in self.parts.items()}
        self.commands = {
            command: part for part in re.findall(r"^## (.+)", text.partition("# OBJECTS")[0], re.M)
            for command in part.split(", ")}
        self.given, self.undocumented = set(), set()

    def never_given(self):
        return {f"{part}: {name}" for part, fields in self.fields.items() for name in fields
                if (part, name) not in self.given}

    def check(self, command, report):
        self.check_object(self.commands[command], report)

    def with_included(self, part):
        """Each field's name, with the part that lists it."""
        owners = dict.fromkeys(self.fields[part], part)
        for other in re.findall(r"the fields of _(.+?)_", self.parts[part]):
            owners |= self.with_included(other)
        return owners

    def check_object(self, part, members, prefix=""):
        owners = self.with_included(part)
        for key, value in members.items():
            name = prefix + ("NAME" if prefix + "NAME" in owners else key)
            if name in owners:
                self.given.add((owners[name], name))
                self.check_value(f"{part}: {name}", self.fields[owners[name]][name], value)
            elif any(known.startswith(f"{name}.") for known in owners):
                for inner in value if isinstance(value, list) else [value or {}]:
                    self.check_object(part, inner, f"{name}.")
            else:
                self.undocumented.add(f"{part}: {name}")

    def check_value(self, place, kind, value):
        if kind.startswith("list of ") and isinstance(value, list):
            for item in value:
                self.check_value(place, kind.removeprefix("list of "), item)
        elif kind.startswith("_") and isinstance(value, dict):
            self.check_object(kind.strip("_"), value)
        elif value is not None and type(value) not in TYPES.get(kind, ()):
            self.undocumented.add(f"{place} as {type(value).__name__}")
