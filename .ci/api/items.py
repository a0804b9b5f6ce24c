"""Lists the public API of a crate from rustdoc's JSON, or checks that it still has all of such a list.

    items.py CRATE.json            prints the list
    items.py CRATE.json LIST       names what is missing, and fails if anything is

A line is a kind and a path, and then the item's members: methods, constants, fields, variants, `+Trait` for an
implementation, and `=a,b` where a program may rely on there being no other fields or variants.
"""

import json
import sys

# No program can rely on these: the compiler's own traits, and a destructor.
IGNORED = {"Drop", "Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}

with open(sys.argv[1], encoding="utf-8") as file:
    crate = json.load(file)


def items(ids):
    """Hidden items and those of other crates are not in the index."""
    return [crate["index"][str(id)] for id in ids if str(id) in crate["index"]]


def inner(item):
    return next(iter(item["inner"].items()))


def names(ids):
    return {item["name"] for item in items(ids)}


def parts(item, ids, some_are_hidden):
    is_open = some_are_hidden or "non_exhaustive" in item["attrs"]
    return names(ids) | (set() if is_open else {"=" + ",".join(sorted(names(ids)))})


def members(item):
    kind, content = inner(item)
    if kind == "trait":
        return names(content["items"])
    if kind == "enum":
        found = parts(item, content["variants"], content["has_stripped_variants"])
    elif kind != "struct":
        return set()
    elif content["kind"] == "unit":
        found = parts(item, [], False)
    elif "tuple" in content["kind"]:
        found = parts(item, content["kind"]["tuple"], None in content["kind"]["tuple"])
    else:
        plain = content["kind"]["plain"]
        found = parts(item, plain["fields"], plain["has_stripped_fields"])
    for _, block in map(inner, items(content["impls"])):
        if block["trait"] is None:
            found |= names(block["items"])
        elif not block["is_negative"] and block["blanket_impl"] is None:
            found |= {"+" + name for name in {block["trait"]["path"].split("::")[-1]} - IGNORED}
    return found


def walk(item, name, prefix):
    """Yields the kind and path, and the members, of all that can be named through this item."""
    kind, content = inner(item)
    if kind == "use":
        targets = items([content["id"]])
        if not targets:
            yield f"reexport {prefix}{content['name']}", set()
        elif content["is_glob"]:
            for child in items(inner(targets[0])[1].get("items", [])):
                yield from walk(child, child["name"], prefix)
        else:
            yield from walk(targets[0], content["name"], prefix)
    elif kind == "module":
        for child in items(content["items"]):
            yield from walk(child, child["name"], f"{prefix}{name}::")
    else:
        yield f"{kind} {prefix}{name}", set() if "::prelude::" in prefix else members(item)


root = items([crate["root"]])[0]
api = dict(walk(root, root["name"], ""))

if len(sys.argv) == 2:
    for key in sorted(api, key=lambda key: key.split()[::-1]):
        print(key, *sorted(api[key]))
    sys.exit()

faults = []
with open(sys.argv[2], encoding="utf-8") as file:
    for kind, path, *wanted in map(str.split, file):
        found = api.get(f"{kind} {path}")
        if found is None:
            faults.append(f"{kind} {path} is gone")
        elif lost := sorted(set(wanted) - found):
            faults.append(f"{kind} {path} has lost {' '.join(lost)}")
sys.exit("\n".join(faults) or None)
