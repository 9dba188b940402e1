// PostScript glyph names by Mac character code, sixteen codes to a row; "-" is a code with no glyph. Mac Roman leaves
// the first 32 codes to controls, but font editors put the Latin 1 letters that it lacks there.
const MAC_GLYPH_NAMES = `
- Eth eth Lslash lslash Scaron scaron Yacute yacute - - Thorn thorn - Zcaron zcaron
- - - - - onehalf onequarter onesuperior threequarters threesuperior twosuperior brokenbar minus multiply - -
space exclam quotedbl numbersign dollar percent ampersand quotesingle
  parenleft parenright asterisk plus comma hyphen period slash
zero one two three four five six seven eight nine colon semicolon less equal greater question
at A B C D E F G H I J K L M N O
P Q R S T U V W X Y Z bracketleft backslash bracketright asciicircum underscore
grave a b c d e f g h i j k l m n o
p q r s t u v w x y z braceleft bar braceright asciitilde -
Adieresis Aring Ccedilla Eacute Ntilde Odieresis Udieresis aacute
  agrave acircumflex adieresis atilde aring ccedilla eacute egrave
ecircumflex edieresis iacute igrave icircumflex idieresis ntilde oacute
  ograve ocircumflex odieresis otilde uacute ugrave ucircumflex udieresis
dagger degree cent sterling section bullet paragraph germandbls
  registered copyright trademark acute dieresis notequal AE Oslash
infinity plusminus lessequal greaterequal yen mu partialdiff summation
  product pi integral ordfeminine ordmasculine Omega ae oslash
questiondown exclamdown logicalnot radical florin approxequal Delta guillemotleft
  guillemotright ellipsis nbspace Agrave Atilde Otilde OE oe
endash emdash quotedblleft quotedblright quoteleft quoteright divide lozenge
  ydieresis Ydieresis fraction currency guilsinglleft guilsinglright fi fl
daggerdbl periodcentered quotesinglbase quotedblbase perthousand Acircumflex Ecircumflex Aacute
  Edieresis Egrave Iacute Icircumflex Idieresis Igrave Oacute Ocircumflex
apple Ograve Uacute Ucircumflex Ugrave dotlessi circumflex tilde
  macron breve dotaccent ring cedilla hungarumlaut ogonek caron`;

let names: string[] | undefined;

export function macGlyphName(code: number): string | null {
  names ??= MAC_GLYPH_NAMES.trim().split(/\s+/);
  const name = names[code];
  return name === undefined || name === "-" ? null : name;
}

// Adobe's StandardEncoding from code 161 on. Below that it is ASCII, but for two quotes.
const STANDARD_UPPER_NAMES = `
exclamdown cent sterling fraction yen florin section currency quotesingle quotedblleft guillemotleft guilsinglleft
guilsinglright fi fl - endash dagger daggerdbl periodcentered - paragraph bullet quotesinglbase quotedblbase
quotedblright guillemotright ellipsis perthousand - questiondown - grave acute circumflex tilde macron breve dotaccent
dieresis - ring cedilla - hungarumlaut ogonek caron emdash - - - - - - - - - - - - - - - - AE - ordfeminine - - - -
Lslash Oslash OE ordmasculine - - - - - ae - - - dotlessi - - lslash oslash oe germandbls`;
const FIRST_STANDARD_UPPER_CODE = 161;

let standardUpperNames: string[] | undefined;

export function standardGlyphName(code: number): string | null {
  if (code === 0x27) return "quoteright";
  if (code === 0x60) return "quoteleft";
  if (code >= 0x20 && code < 0x7f) return macGlyphName(code);
  standardUpperNames ??= STANDARD_UPPER_NAMES.trim().split(/\s+/);
  const name = standardUpperNames[code - FIRST_STANDARD_UPPER_CODE];
  return name === undefined || name === "-" ? null : name;
}
