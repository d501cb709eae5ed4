// Both are CommonJS, which Node loads three times as fast by `require` as by `import`.
/* eslint-disable @typescript-eslint/no-require-imports */

// tsyringe refuses to load before this has run. It is loaded here, so that users need not.
import reflectMetadata = require("reflect-metadata/lite");
import tsyringe = require("tsyringe");

export = { reflectMetadata, tsyringe };
