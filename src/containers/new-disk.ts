// HFS is the format that zipfork writes new disk images in.
export * from "./disks/hfs-writer.js";
