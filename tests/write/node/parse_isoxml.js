// Prints what the isoxml package makes of a zipped TASKDATA folder.
const { readFileSync } = require("fs");
const { ISOXMLManager } = require("isoxml");

const manager = new ISOXMLManager();
manager.parseISOXMLFile(new Uint8Array(readFileSync(process.argv[2])), "application/zip").then(() => {
  const fields = manager.rootElement.attributes.Partfield.map(({ attributes }) => ({
    name: attributes.PartfieldDesignator,
    rings: attributes.PolygonnonTreatmentZoneonly[0].attributes.LineString.length,
    patterns: (attributes.GuidanceGroup || []).flatMap((group) => group.attributes.GuidancePattern).length,
    lines: (attributes.LineString || []).length,
  }));
  console.log(JSON.stringify({ warnings: manager.getWarnings(), fields }));
});
