// Writes the flight file's JSON Schema from the schema that validates it. Runs after tsc and rolldown.
import { writeFileSync } from "node:fs";
import { flightJsonSchema } from "../build/json-schema.js";

writeFileSync("dist/flight.schema.json", `${JSON.stringify(flightJsonSchema(), null, 2)}\n`);
