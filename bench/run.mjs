// Usage: npm run bench [-- NAME...]
// Prints a Markdown table of all rows, or of those whose name starts with a NAME, as `image` or `image/sleep` does.
import { availableParallelism, cpus } from "node:os";
import scenarios from "./check.mjs";
import programs from "./firmware.mjs";
import images from "./images.mjs";
import replay from "./replay.mjs";

const ROWS = [...images, ...programs, ...scenarios, ...replay];
const wanted = process.argv.slice(2);
const unknown = wanted.find((start) => !ROWS.some(({ name }) => name.startsWith(start)));
if (unknown) {
  console.error(`There is no row "${unknown}". There are ${ROWS.map(({ name }) => name).join(", ")}.`);
  process.exit(2);
}

const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);

async function cellsOf({ measure, atMost, atLeast, unit = "times" }) {
  const target = atMost ? `at most ${atMost}` : atLeast ? `at least ${atLeast}` : "";
  try {
    const { value, detail = "" } = await measure();
    const missed = value > atMost || value < atLeast;
    return [
      `${value.toFixed(unit === "MiB" ? 0 : 2)} ${unit}`,
      missed ? `${target}: **missed**` : target,
      detail,
    ];
  } catch (error) {
    if (error.code !== "ENOENT" || !error.syscall?.startsWith("spawn")) throw error;
    return ["skipped", target, `it needs \`${error.path}\``];
  }
}

const processor = cpus()[0]?.model.trim();
console.log(`Node ${process.versions.node} on ${availableParallelism()} cores of ${processor}\n`);
printRow("Row", "Work", "Against", "Measured", "Target", "Detail");
printRow(...Array(6).fill("---"));
for (const row of ROWS) {
  if (wanted.length > 0 && !wanted.some((start) => row.name.startsWith(start))) continue;
  printRow(`\`${row.name}\``, row.work, row.against ?? "", ...(await cellsOf(row)));
}
