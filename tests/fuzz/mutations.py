"""Small changes to a file that mostly keep its syntax, and so reach the code behind the parser."""

import copy
import csv
import io
import json
import re
import zipfile

from lxml import etree

from tests.fuzz import hostile

EDGES = [0, 1, 0.0, 1.0, 2, 0.5, 1e-300, 5e-324, 1e-17, 1 - 1e-16, 1e15, 1e6, 710, -0.0, -1e15]
WORDS = [
    *("1e999", "nan", "inf", "-0", "1e-400", "0x10", "1_000", "٣", "²", "½", "1/0", "0/0", "100%"),
    *("101%", "10^400", "1,000", "1.000,5", "1 in 0", "once in 1e-9 years", "1e300/h", "2/yr"),
    *("SIL 9", "9" * 400, "9" * 5000, "31/12/9999", "0001-01-01", "31/02/2024", "#REF!", "-", "?"),
    *("=A1", "=1/0", "=9^9^9", "=ZZZ9999999", "a; b", "1.\n2.", "(", '"', "İ", "\u202e", "_xD800_"),
    *("_x0000_", "x" * 1200, "a-" * 60, "...", "", " ", "true", "~", "2oo3", "A1:XFD1048576"),
    *map(str, EDGES),
]
SYNTAX = ["&a ", "*a", "<<: ", "!!binary ", "? ", "---\n", "\t", "[", "{", ": ", "- ", '"\\ud800"']


def text(content, rng):
    """Replaces, repeats or drops a word or a line."""
    parts = re.split(rng.choice([rb"(?<=\n)", rb"(?<=[^\w.])|(?=[^\w.])"]), content) or [b""]
    at, other = rng.randrange(len(parts)), rng.choice(parts)
    word = rng.choice(WORDS + SYNTAX).encode()
    parts[at] = rng.choice([b"", other, parts[at] * 2, word, word + parts[at], rng.randbytes(1)])
    return b"".join(parts)


def data(root, rng):
    slots = list(_slots(root))
    holder, key = rng.choice(slots)
    other_holder, other_key = rng.choice(slots)
    old, chance = holder[key], rng.random()
    if chance < 0.1:
        del holder[key]
    elif chance < 0.2 and isinstance(holder, list):
        holder.append(copy.deepcopy(old))
    elif chance < 0.3 and isinstance(holder, dict):
        holder[str(other_key)] = copy.deepcopy(other_holder[other_key])
    elif chance < 0.4:
        holder[key] = copy.deepcopy(rng.choice(hostile.IN_JSON))
    elif chance < 0.7 and (numbers := [s for s in slots if type(s[0][s[1]]) in (int, float)]):
        for holder, key in rng.choices(numbers, k=3):
            holder[key] = rng.choice(EDGES)
    else:
        alike = [h[k] for h, k in slots if k == key or type(k) is type(key) is int]
        holder[key] = copy.deepcopy(rng.choice(alike))
    return root


def _slots(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _slots(holder[key])


def json_file(content, rng):
    return json.dumps(data(json.loads(content), rng)).encode()


def xml_file(content, rng, tags=()):
    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))
    elements = list(root.iter("*"))
    element, other, chance = rng.choice(elements[1:]), rng.choice(elements), rng.random()
    keys = element.keys()
    if chance < 0.1:
        element.getparent().remove(element)
    elif chance < 0.2:
        element.addnext(copy.deepcopy(rng.choice([element, other])))
    elif chance < 0.3:
        element.getparent().replace(element, copy.deepcopy(other))
    elif chance < 0.45:
        element.tag = rng.choice([other.tag, *tags])
    elif chance < 0.5 and keys:
        del element.attrib[rng.choice(keys)]
    elif keys:
        key = rng.choice(keys)
        alike = [one.get(key) for one in elements if key in one.attrib]
        element.set(key, rng.choice(rng.choice([alike, WORDS, list(map(str, EDGES))])))
    else:
        element.text = rng.choice(WORDS)
    return etree.tostring(root)


def csv_file(content, rng):
    whole = content.decode(errors="replace")
    separator = max(",;", key=whole.count)
    rows = [row for row in csv.reader(io.StringIO(whole), delimiter=separator) if row]
    row, other, chance = rng.choice(rows), rng.choice(rows), rng.random()
    at, word = rng.randrange(len(row)), rng.choice([*WORDS, *other, *other])
    if chance < 0.1:
        rows.insert(rng.randrange(len(rows)), row)
    elif chance < 0.2:
        rows = [one[:at] + one[at + 1 :] for one in rows]
    else:
        row[at] = rng.choice([word, word, f"{row[at]}; {word}", f"{row[at]} ({word})"])
    csv.writer(output := io.StringIO(), delimiter=separator).writerows(rows)
    return output.getvalue().encode()


def xlsx_file(content, rng):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    cells = [name for name in members if re.search(r"sheet\d+\.xml$|sharedStrings", name)]
    name = rng.choice(cells if rng.random() < 0.9 else list(members))
    members[name] = rng.choice([xml_file, _cell, _cell])(members[name], rng)
    return zipped(members, zipfile.ZIP_STORED)


def _cell(content, rng):
    root = etree.fromstring(content)
    if not (cells := list(root.iter("{*}c"))):
        return xml_file(content, rng)
    cell, word = rng.choice(cells), rng.choice(WORDS)
    space, cell[:] = cell.tag.removesuffix("c"), []
    cell.set("t", "n" if re.fullmatch(r"[-\d.e+]+|nan|inf|=.*", word) else "str")
    etree.SubElement(cell, space + ("f" if word.startswith("=") else "v")).text = word.lstrip("=")
    return etree.tostring(root)


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(output := io.BytesIO(), "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return output.getvalue()


def without_attributes(content):
    root = etree.fromstring(content)
    etree.strip_elements(root, "attributes")
    return etree.tostring(root)
