// The converters that the rows of resource-types.ts name. Only convert.ts imports this file, so `show` loads none of them.
export { convertFamily } from "./fonts/afm.js";
export { convertBitmapFont, convertSfnt, convertType1 } from "./fonts/convert.js";
export {
  convertColourCursor,
  convertColourIcon,
  convertColourPattern,
  convertIcns,
  convertIcon,
  convertImageList,
} from "./images/convert.js";
export { convertPicture } from "./images/pict/convert.js";
export { convertSound } from "./sound/convert.js";
export { convertAlias, convertUrl } from "./text/link.js";
export { convertInterface, convertRtf, convertText } from "./text/text.js";
