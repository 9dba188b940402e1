// The part of opentype.js that tables.ts uses. The package has no types, and the published ones describe version 1.
declare module "opentype.js/dist/opentype.mjs" {
  export class Path {
    moveTo(x: number, y: number): void;
    lineTo(x: number, y: number): void;
    curveTo(x1: number, y1: number, x2: number, y2: number, x: number, y: number): void;
    getBoundingBox(): { x1: number; y1: number; x2: number; y2: number };
  }

  export class Glyph {
    constructor(options: {
      name: string;
      unicode: number | undefined;
      advanceWidth: number;
      path: Path;
    });
  }

  export class Font {
    constructor(options: {
      familyName: string;
      styleName: string;
      unitsPerEm: number;
      ascender: number;
      descender: number;
      glyphs: Glyph[];
    });
    /** Each field of a table is a property of it, and may be set before `encode`. */
    toTables(): { tables: { tableName: string; encode(): number[] }[] };
  }
}
