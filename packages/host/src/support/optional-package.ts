import { ConfigurationError } from "@cache-device/core";

/** Waits for the import of an optional package. If it is absent, the error starts with `need` and says how to install it. */
export async function importOptional<Module>(
  name: string,
  need: string,
  loading: Promise<Module>,
): Promise<Module> {
  try {
    return await loading;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "ERR_MODULE_NOT_FOUND" || !message.includes(`'${name}'`)) throw error;
    throw new ConfigurationError(
      `${need}. Install it beside cachedev: ` +
        "`npm run tarballs -- FOLDER` in a checkout of cache-device, then `npm install FOLDER/*.tgz` here.",
    );
  }
}
