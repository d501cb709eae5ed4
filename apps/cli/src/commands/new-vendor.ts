import { printable } from "@cache-device/report";
import type { Command } from "commander";
import { addOutputOptions, toJson, writeResult, type OutputOptions } from "../output.js";
import type { VendorPackage } from "../write-vendor.js";

interface NewVendorOptions extends OutputOptions {
  readonly folder?: string;
}

function formatVendor(vendor: VendorPackage): string {
  return `Wrote ${vendor.package}, with the board ${vendor.board}, to ${printable(vendor.folder)}.

In that folder, with TARBALLS as \`npm run tarballs -- TARBALLS\` fills it in a checkout of cache-device:

  npm install --save-dev TARBALLS/*.tgz
  npm test
  npx cachedev check receive.scn
`;
}

async function newVendor(name: string, options: NewVendorOptions): Promise<void> {
  const { writeVendor } = await import("../write-vendor.js");
  const vendor = writeVendor(name, options.folder ?? name);
  writeResult(options.format === "json" ? toJson({ version: 1, ...vendor }) : formatVendor(vendor), options);
}

export function addNewVendorCommand(program: Command): void {
  const command = program
    .command("new-vendor")
    .description("write a working vendor package to start from")
    .argument("<name>", "the vendor, such as acme")
    .option("--folder <folder>", "a new or empty folder to write to (default: the vendor's name)");
  addOutputOptions(command).action(newVendor);
}
