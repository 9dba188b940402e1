/** The labels of the controls that messages refer to, as index.html has them. */
export const CONTROLS = {
  owner: "“Remove owner ids and volume folders”",
  sidecars: "“Remove older sidecars”",
  encoding: "“Old names and text”",
  salvage: "“Read what is there”",
  destination: "“Fix it for”",
  publish: "“Copy to publish”",
  emulator: "“Disk for an emulator”",
} as const;
