// Reads OSRM routes as JSON from standard input, and prints a sentence for each step.
const compiler = require("osrm-text-instructions")("v5");

for (const route of JSON.parse(require("fs").readFileSync(0, "utf8"))) {
  for (const step of route.legs.flatMap(leg => leg.steps)) console.log(compiler.compile("en", step));
}
