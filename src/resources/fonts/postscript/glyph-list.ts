// What glyph names mean in Unicode, after Adobe's Glyph List: the names that fonts of the Type 1 era use.
// Names stand at consecutive characters. "00A0:" sets the character, and "/" joins names that share one.
const COMMON_NAMES = `
0020:space exclam quotedbl numbersign dollar percent ampersand quotesingle parenleft parenright asterisk plus comma
hyphen period slash zero one two three four five six seven eight nine colon semicolon less equal greater question at A B
C D E F G H I J K L M N O P Q R S T U V W X Y Z bracketleft backslash bracketright asciicircum underscore grave a b c d
e f g h i j k l m n o p q r s t u v w x y z braceleft bar braceright asciitilde 00A0:nbspace/nonbreakingspace exclamdown
cent sterling currency yen brokenbar section dieresis copyright ordfeminine guillemotleft logicalnot
sfthyphen/softhyphen registered macron/overscore degree plusminus twosuperior threesuperior acute mu/mu1 paragraph
middot/periodcentered cedilla onesuperior ordmasculine guillemotright onequarter onehalf threequarters questiondown
Agrave Aacute Acircumflex Atilde Adieresis Aring AE Ccedilla Egrave Eacute Ecircumflex Edieresis Igrave Iacute
Icircumflex Idieresis Eth Ntilde Ograve Oacute Ocircumflex Otilde Odieresis multiply Oslash Ugrave Uacute Ucircumflex
Udieresis Yacute Thorn germandbls agrave aacute acircumflex atilde adieresis aring ae ccedilla egrave eacute ecircumflex
edieresis igrave iacute icircumflex idieresis eth ntilde ograve oacute ocircumflex otilde odieresis divide oslash ugrave
uacute ucircumflex udieresis yacute thorn ydieresis Amacron amacron Abreve abreve Aogonek aogonek Cacute cacute
Ccircumflex ccircumflex Cdot/Cdotaccent cdot/cdotaccent Ccaron ccaron Dcaron dcaron Dcroat/Dslash dcroat/dmacron Emacron
emacron Ebreve ebreve Edot/Edotaccent edot/edotaccent Eogonek eogonek Ecaron ecaron Gcircumflex gcircumflex Gbreve
gbreve Gdot/Gdotaccent gdot/gdotaccent Gcedilla/Gcommaaccent gcedilla/gcommaaccent Hcircumflex hcircumflex Hbar hbar
Itilde itilde Imacron imacron Ibreve ibreve Iogonek iogonek Idot/Idotaccent dotlessi IJ ij Jcircumflex jcircumflex
Kcedilla/Kcommaaccent kcedilla/kcommaaccent kgreenlandic Lacute lacute Lcedilla/Lcommaaccent lcedilla/lcommaaccent
Lcaron lcaron Ldot ldot Lslash lslash Nacute nacute Ncedilla/Ncommaaccent ncedilla/ncommaaccent Ncaron ncaron
napostrophe Eng eng Omacron omacron Obreve obreve Odblacute/Ohungarumlaut odblacute/ohungarumlaut OE oe Racute racute
Rcedilla/Rcommaaccent rcedilla/rcommaaccent Rcaron rcaron Sacute sacute Scircumflex scircumflex Scedilla scedilla Scaron
scaron Tcedilla/Tcommaaccent tcedilla/tcommaaccent Tcaron tcaron Tbar tbar Utilde utilde Umacron umacron Ubreve ubreve
Uring uring Udblacute/Uhungarumlaut udblacute/uhungarumlaut Uogonek uogonek Wcircumflex wcircumflex Ycircumflex
ycircumflex Ydieresis Zacute zacute Zdot/Zdotaccent zdot/zdotaccent Zcaron zcaron longs 0192:florin 01A0:Ohorn ohorn
01AF:Uhorn uhorn 01E6:Gcaron gcaron 01FA:Aringacute aringacute AEacute aeacute Oslashacute oslashacute 0218:Scommaaccent
scommaaccent 02B0:hsuperior hhooksuperior jsuperior 02B4:rturnedsuperior rhookturnedsuperior Rsmallinvertedsuperior
wsuperior ysuperior 02C6:circumflex caron 02D8:breve dotaccent ring ogonek tilde hungarumlaut 02E0:gammasuperior
02E3:xsuperior glottalstopreversedsuperior 0300:gravecomb acutecomb 0303:tildecomb 0309:hookabovecomb 0323:dotbelowcomb
0384:tonos dieresistonos Alphatonos anoteleia Epsilontonos Etatonos Iotatonos 038C:Omicrontonos 038E:Upsilontonos
Omegatonos iotadieresistonos Alpha Beta Gamma 0395:Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho
03A3:Sigma Tau Upsilon Phi Chi Psi 03AA:Iotadieresis Upsilondieresis alphatonos epsilontonos etatonos iotatonos
upsilondieresistonos alpha beta gamma delta epsilon zeta eta theta iota kappa lambda 03BD:nu xi omicron pi rho sigma1
sigma tau upsilon phi chi psi omega iotadieresis upsilondieresis omicrontonos upsilontonos omegatonos 03D1:theta1
Upsilon1 03D5:phi1 omega1 0401:afii10023 afii10051 afii10052 afii10053 afii10054 afii10055 afii10056 afii10057 afii10058
afii10059 afii10060 afii10061 040E:afii10062 afii10145 afii10017 afii10018 afii10019 afii10020 afii10021 afii10022
afii10024 afii10025 afii10026 afii10027 afii10028 afii10029 afii10030 afii10031 afii10032 afii10033 afii10034 afii10035
afii10036 afii10037 afii10038 afii10039 afii10040 afii10041 afii10042 afii10043 afii10044 afii10045 afii10046 afii10047
afii10048 afii10049 afii10065 afii10066 afii10067 afii10068 afii10069 afii10070 afii10072 afii10073 afii10074 afii10075
afii10076 afii10077 afii10078 afii10079 afii10080 afii10081 afii10082 afii10083 afii10084 afii10085 afii10086 afii10087
afii10088 afii10089 afii10090 afii10091 afii10092 afii10093 afii10094 afii10095 afii10096 afii10097 0451:afii10071
afii10099 afii10100 afii10101 afii10102 afii10103 afii10104 afii10105 afii10106 afii10107 afii10108 afii10109
045E:afii10110 afii10193 0462:afii10146 afii10194 0472:afii10147 afii10195 afii10148 afii10196 0490:afii10050 afii10098
04D9:afii10846 05B0:afii57799 afii57801 afii57800 afii57802 afii57793 afii57794 afii57795 afii57798 afii57797 afii57806
05BB:afii57796 afii57807 afii57839 afii57645 afii57841 afii57842 afii57804 afii57803 afii57658 05D0:afii57664 afii57665
afii57666 afii57667 afii57668 afii57669 afii57670 afii57671 afii57672 afii57673 afii57674 afii57675 afii57676 afii57677
afii57678 afii57679 afii57680 afii57681 afii57682 afii57683 afii57684 afii57685 afii57686 afii57687 afii57688 afii57689
afii57690 05F0:afii57716 afii57717 afii57718 060C:afii57388 061B:afii57403 061F:afii57407 0621:afii57409 afii57410
afii57411 afii57412 afii57413 afii57414 afii57415 afii57416 afii57417 afii57418 afii57419 afii57420 afii57421 afii57422
afii57423 afii57424 afii57425 afii57426 afii57427 afii57428 afii57429 afii57430 afii57431 afii57432 afii57433 afii57434
0640:afii57440 afii57441 afii57442 afii57443 afii57444 afii57445 afii57446 afii57470 afii57448 afii57449 afii57450
afii57451 afii57452 afii57453 afii57454 afii57455 afii57456 afii57457 afii57458 0660:afii57392 afii57393 afii57394
afii57395 afii57396 afii57397 afii57398 afii57399 afii57400 afii57401 afii57381 066D:afii63167 0679:afii57511
067E:afii57506 0686:afii57507 0688:afii57512 0691:afii57513 0698:afii57508 06A4:afii57505 06AF:afii57509 06BA:afii57514
06D2:afii57519 06D5:afii57534 1E10:Dcedilla dcedilla 1E28:Hcedilla hcedilla 1E80:Wgrave wgrave Wacute wacute Wdieresis
wdieresis 1EF2:Ygrave ygrave 2012:figuredash endash emdash afii00208 2017:underscoredbl quoteleft quoteright
quotesinglbase quotereversed quotedblleft quotedblright quotedblbase 2020:dagger daggerdbl bullet 2024:onedotenleader
twodotenleader ellipsis 2030:perthousand 2032:minute second 2039:guilsinglleft guilsinglright 203C:exclamdbl
2044:fraction 2070:zerosuperior 2074:foursuperior fivesuperior sixsuperior sevensuperior eightsuperior ninesuperior
plussuperior 207C:equalsuperior parenleftsuperior parenrightsuperior nsuperior zeroinferior oneinferior twoinferior
threeinferior fourinferior fiveinferior sixinferior seveninferior eightinferior nineinferior 208D:parenleftinferior
parenrightinferior 20A1:colonmonetary 20A3:franc lira 20A7:peseta 20AB:dong Euro/euro 2105:afii61248 2111:Ifraktur
2113:afii61289 2116:afii61352 2118:weierstrass 211C:Rfraktur 211E:prescription 2122:trademark 2126:Ohm/Omega
212E:estimated 2135:aleph 2153:onethird twothirds 215B:oneeighth threeeighths fiveeighths seveneighths 2190:arrowleft
arrowup arrowright arrowdown arrowboth arrowupdn arrowupleft arrowupright arrowdownright arrowdownleft
21A8:arrowupdnbse/arrowupdownbase 21B5:carriagereturn 21BC:harpoonleftbarbup 21C0:harpoonrightbarbup
21C4:arrowrightoverleft arrowupleftofdown arrowleftoverright 21CD:arrowleftdblstroke 21CF:arrowrightdblstroke
arrowdblleft/arrowleftdbl arrowdblup arrowdblright/dblarrowright arrowdbldown arrowdblboth/dblarrowleft 21DE:pageup
pagedown arrowdashleft arrowdashup arrowdashright arrowdashdown arrowtableft arrowtabright arrowleftwhite arrowupwhite
arrowrightwhite arrowdownwhite capslock 2200:forall/universal 2202:partialdiff existential/thereexists 2205:emptyset
Delta/increment gradient/nabla element notelement/notelementof 220B:suchthat notcontains 220F:product 2211:summation
minus minusplus 2215:divisionslash 2217:asteriskmath 2219:bulletoperator radical 221D:proportional infinity
orthogonal/rightangle angle 2223:divides 2225:parallel notparallel logicaland logicalor intersection union integral
dblintegral 222E:contourintegral 2234:therefore because ratio proportion 223C:similar/tildeoperator reversedtilde
2243:asymptoticallyequal 2245:approximatelyequal/congruent 2248:approxequal 224C:allequal 2250:approaches
geometricallyequal approxequalorimage imageorapproximatelyequal 2260:notequal equivalence notidentical 2264:lessequal
greaterequal lessoverequal greateroverequal 226A:muchless muchgreater 226E:notless notgreater notlessnorequal
notgreaternorequal lessorequivalent greaterorequivalent 2276:lessorgreater greaterorless 2279:notgreaternorless precedes
succeeds 2280:notprecedes notsucceeds propersubset/subset propersuperset/superset notsubset notsuperset
reflexsubset/subsetorequal reflexsuperset/supersetorequal 228A:subsetnotequal supersetnotequal
2295:circleplus/pluscircle minuscircle circlemultiply/timescircle 2299:circleot 22A3:tackleft tackdown perpendicular
22BF:righttriangle 22C5:dotmath 22CE:curlyor curlyand 22DA:lessequalorgreater greaterequalorless 22EE:ellipsisvertical
2302:house 2310:revlogicalnot 2320:integraltp integralbt 2329:angleleft angleright 2500:SF100000 2502:SF110000
250C:SF010000 2510:SF030000 2514:SF020000 2518:SF040000 251C:SF080000 2524:SF090000 252C:SF060000 2534:SF070000
253C:SF050000 2550:SF430000 SF240000 SF510000 SF520000 SF390000 SF220000 SF210000 SF250000 SF500000 SF490000 SF380000
SF280000 SF270000 SF260000 SF360000 SF370000 SF420000 SF190000 SF200000 SF230000 SF470000 SF480000 SF410000 SF450000
SF460000 SF400000 SF540000 SF530000 SF440000 2580:upblock 2584:dnblock 2588:block 258C:lfblock 2590:rtblock ltshade
shade dkshade 25A0:filledbox H22073 25AA:H18543 H18551 filledrect 25B2:triagup 25BA:triagrt 25BC:triagdn 25C4:triaglf
25CA:lozenge circle 25CF:H18533 25D8:invbullet invcircle 25E6:openbullet 263A:smileface invsmileface sun 2640:female
2642:male 2660:spade 2663:club 2665:heart diamond 266A:musicalnote musicalnotedbl F6BE:dotlessj LL ll F6C3:commaaccent
afii10063 afii10064 afii10192 afii10831 afii10832 Acute Caron Dieresis DieresisAcute DieresisGrave Grave Hungarumlaut
Macron cyrBreve cyrFlex dblGrave cyrbreve cyrflex dblgrave dieresisacute dieresisgrave copyrightserif registerserif
trademarkserif onefitted rupiah threequartersemdash centinferior centsuperior commainferior commasuperior dollarinferior
dollarsuperior hypheninferior hyphensuperior periodinferior periodsuperior asuperior bsuperior dsuperior esuperior
isuperior lsuperior msuperior osuperior rsuperior ssuperior tsuperior Brevesmall Caronsmall Circumflexsmall
Dotaccentsmall Hungarumlautsmall Lslashsmall OEsmall Ogoneksmall Ringsmall Scaronsmall Tildesmall Zcaronsmall
F721:exclamsmall F724:dollaroldstyle F726:ampersandsmall F730:zerooldstyle oneoldstyle twooldstyle threeoldstyle
fouroldstyle fiveoldstyle sixoldstyle sevenoldstyle eightoldstyle nineoldstyle F73F:questionsmall F760:Gravesmall Asmall
Bsmall Csmall Dsmall Esmall Fsmall Gsmall Hsmall Ismall Jsmall Ksmall Lsmall Msmall Nsmall Osmall Psmall Qsmall Rsmall
Ssmall Tsmall Usmall Vsmall Wsmall Xsmall Ysmall Zsmall F7A1:exclamdownsmall centoldstyle F7A8:Dieresissmall
F7AF:Macronsmall F7B4:Acutesmall F7B8:Cedillasmall F7BF:questiondownsmall F7E0:Agravesmall Aacutesmall Acircumflexsmall
Atildesmall Adieresissmall Aringsmall AEsmall Ccedillasmall Egravesmall Eacutesmall Ecircumflexsmall Edieresissmall
Igravesmall Iacutesmall Icircumflexsmall Idieresissmall Ethsmall Ntildesmall Ogravesmall Oacutesmall Ocircumflexsmall
Otildesmall Odieresissmall F7F8:Oslashsmall Ugravesmall Uacutesmall Ucircumflexsmall Udieresissmall Yacutesmall
Thornsmall Ydieresissmall F8E5:radicalex arrowvertex arrowhorizex registersans copyrightsans trademarksans parenlefttp
parenleftex parenleftbt bracketlefttp bracketleftex bracketleftbt bracelefttp braceleftmid braceleftbt braceex
integralex parenrighttp parenrightex parenrightbt bracketrighttp bracketrightex bracketrightbt bracerighttp
bracerightmid bracerightbt apple FB00:ff fi fl ffi ffl`;

const DINGBAT_NAMES = `
2192:a161 2194:a163 a164 2460:a120 a121 a122 a123 a124 a125 a126 a127 a128 a129 25A0:a73 25B2:a76 25BC:a77 25C6:a78
25CF:a71 25D7:a81 2605:a35 260E:a4 261B:a11 261E:a12 2660:a109 2663:a112 2665:a110 a111 2701:a1 a2 a202 a3 2706:a5 a119
a118 a117 270C:a13 a14 a15 a16 a105 a17 a18 a19 a20 a21 a22 a23 a24 a25 a26 a27 a28 a6 a7 a8 a9 a10 a29 a30 a31 a32 a33
a34 2729:a36 a37 a38 a39 a40 a41 a42 a43 a44 a45 a46 a47 a48 a49 a50 a51 a52 a53 a54 a55 a56 a57 a58 a59 a60 a61 a62 a63
a64 a65 a66 a67 a68 a69 a70 274D:a72 274F:a74 a203 a75 a204 2756:a79 2758:a82 a83 a84 a97 a98 a99 a100 2761:a101 a102
a103 a104 a106 a107 a108 a89 a90 a93 a94 a91 a92 a205 a85 a206 a86 a87 a88 a95 a96 a130 a131 a132 a133 a134 a135 a136
a137 a138 a139 a140 a141 a142 a143 a144 a145 a146 a147 a148 a149 a150 a151 a152 a153 a154 a155 a156 a157 a158 a159 a160
2798:a196 a165 a192 a166 a167 a168 a169 a170 a171 a172 a173 a162 a174 a175 a176 a177 a178 a179 a193 a180 a199 a181 a200
a182 27B1:a201 a183 a184 a197 a185 a194 a198 a186 a195 a187 a188 a189 a190 a191`;

const COMMON = /* @__PURE__ */ readList(COMMON_NAMES);
const DINGBATS = /* @__PURE__ */ readList(DINGBAT_NAMES);

/** Names such as `a12` mean something only in Zapf Dingbats. Other fonts use them for whatever is at that code. */
export function unicodeOfName(name: string, isDingbats: boolean): number | null {
  const [, basic, any] = /^(?:uni([0-9A-F]{4})|u([0-9A-F]{4,5}))$/.exec(name) ?? [];
  const digits = basic ?? any;
  if (digits) return /^(D[89A-F]..|FFFF)$/.test(digits) ? null : Number.parseInt(digits, 16);
  return (isDingbats ? DINGBATS.get(name) : null) ?? COMMON.get(name) ?? null;
}

function readList(list: string): Map<string, number> {
  const characters = new Map<string, number>();
  let character = 0;
  for (const [, start, names = ""] of list.matchAll(/(?:(\w{4}):)?(\S+)/g)) {
    character = start ? Number.parseInt(start, 16) : character + 1;
    for (const name of names.split("/")) characters.set(name, character);
  }
  return characters;
}
