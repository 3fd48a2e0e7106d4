/** `logging`, whose filters, factories and `extra=` add attributes to a record. */
import type { Library } from "../types/library.js";
import { addedAttribute } from "./open-classes.js";

export const logging: Library = {
  member: (cls, name) =>
    cls.qualified === "logging.LogRecord" ? addedAttribute(cls, name) : undefined,
};
