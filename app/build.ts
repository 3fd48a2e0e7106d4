/** Which Typegate this is. The build fills in both names. */
declare const TYPEGATE_VERSION: string | undefined;
declare const TYPEGATE_BUILD: string | undefined;

export const VERSION = typeof TYPEGATE_VERSION === "string" ? TYPEGATE_VERSION : "unbuilt";

/**
 * A hash of the source and the stubs. Code that runs unbuilt shares no cache with another process.
 */
export const BUILD = typeof TYPEGATE_BUILD === "string" ? TYPEGATE_BUILD : String(Math.random());
