/** Django, with or without django-stubs. */
import type { Library } from "../../types/library.js";
import { djangoCall } from "./calls.js";
import { djangoMember, isDjangoModel } from "./models.js";

export const django: Library = {
  member: djangoMember,
  replacesValues: isDjangoModel,
  call: djangoCall,
};
