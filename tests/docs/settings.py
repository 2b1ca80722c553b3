"""The rows of the manual's table of settings, from the site file's own schema."""

import json

from controller.settings.site import Site

HEADINGS = ["Key", "Values", "Default", "Meaning"]
_WORDS = {"string": "text", "integer": "whole number", "boolean": "`true`, `false`"}
_BOUNDS = {
    **dict.fromkeys(("minimum", "ge"), "from"),
    **dict.fromkeys(("exclusiveMinimum", "gt"), "above"),
    **dict.fromkeys(("maximum", "le"), "up to"),
}


def settings_rows():
    schema = Site.model_json_schema()
    return list(_rows(schema, "", schema["$defs"]))


def _rows(group, prefix, definitions):
    for key, field in group["properties"].items():
        field = _resolved(field, definitions)
        if "properties" in field:
            yield from _rows(field, f"{prefix}{key}.", definitions)
            continue
        default = "required" if key in group.get("required", ()) else _default(field)
        yield f"`{prefix}{key}`", _values(field), default, " ".join(field["description"].split())
        for member, pattern in (("items", "[]"), ("additionalProperties", ".NAME")):
            if "properties" in (inner := _resolved(field.get(member, {}), definitions)):
                yield from _rows(inner, f"{prefix}{key}{pattern}.", definitions)


def _resolved(field, definitions):
    """With its reference followed, and without the `null` of an optional key."""
    field = field.get("anyOf", [{}])[0] | field
    return definitions.get(field.get("$ref", "").rpartition("/")[2], {}) | field


def _default(field):
    return "" if field.get("default") is None else f"`{json.dumps(field['default'])}`"


def _values(field):
    if choices := field.get("enum"):
        return ", ".join(f"`{choice}`" for choice in choices)
    if field.get("format") == "path":
        return "path"
    bounds = {word: field[key] for key, word in _BOUNDS.items() if key in field}
    if "above" in bounds:
        bounds.pop("from", None)
    kind = {"array": "list", "object": "table", **_WORDS}.get(field["type"], field["type"])
    return " ".join([kind, *(f"{word} {bound:,.15g}" for word, bound in bounds.items())])
