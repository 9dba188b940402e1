"""judge-font.py SIZE FONT...: prints, as JSON, what FreeType and fontTools make of each font.

With a SIZE of 0, a glyph's shape is its outline at 6,400 units to the em. Otherwise it is the pixels that it inks.
"""
import json
import sys

import freetype
from fontTools.ttLib import TTFont


def shape(face, glyph, size):
    face.load_glyph(glyph, freetype.FT_LOAD_RENDER | freetype.FT_LOAD_TARGET_MONO if size else freetype.FT_LOAD_NO_HINTING)
    slot = face.glyph
    if not size:
        return {"advance": slot.advance.x, "points": slot.outline.points, "contours": slot.outline.contours}
    bitmap, data = slot.bitmap, slot.bitmap.buffer
    ink = [
        [slot.bitmap_left + x, slot.bitmap_top - y]
        for y in range(bitmap.rows)
        for x in range(bitmap.width)
        if data[y * bitmap.pitch + x // 8] & (128 >> x % 8)
    ]
    return {"advance": slot.advance.x // 64, "ink": ink}


def tables(path):
    font = TTFont(path, checkChecksums=2)
    os2 = font["OS/2"]
    facts = {
        "names": {record.nameID: record.toUnicode() for record in font["name"].names if record.platformID == 3},
        "os2": {key: getattr(os2, key) for key in ("fsType", "fsSelection", "usWeightClass", "usWidthClass", "achVendID")},
    }
    if "CFF " in font:
        top = font["CFF "].cff[0]
        facts["hints"] = top.Private.rawDict
        facts["programs"] = {}
        for name in top.charset[:20]:
            top.CharStrings[name].decompile()
            words = top.CharStrings[name].program
            facts["programs"][name] = " ".join(word.hex() if isinstance(word, bytes) else str(word) for word in words)
    return facts


def judge(path, size):
    face = freetype.Face(path)
    face.set_pixel_sizes(0, size or 100)
    numbers = range(face.num_glyphs)
    names = [face.get_glyph_name(glyph).decode() if face.has_glyph_names else str(glyph) for glyph in numbers]
    if not face._FT_Face.contents.charmap:
        face.set_charmap(face.charmaps[0])
    characters = {code: names[glyph] for code, glyph in face.get_chars() if glyph and code < 0x110000}
    first = list(characters)[:20]
    return {
        "family": face.family_name.decode(),
        "style": face.style_name.decode(),
        "characters": {chr(code): name for code, name in characters.items()},
        "glyphs": {names[glyph]: shape(face, glyph, size) for glyph in numbers},
        "kerning": {
            chr(left) + chr(right): distance
            for left in first
            for right in first
            if (distance := face.get_kerning(left, right, freetype.FT_KERNING_UNSCALED).x)
        },
        **(tables(path) if path.endswith((".otf", ".ttf")) else {}),
    }


print(json.dumps([judge(path, int(sys.argv[1])) for path in sys.argv[2:]]))
