/** The members that matter to code that never spells them. A test holds the list to the checker. */

const OPERATOR =
  /^[ri]?(add|sub|mul|matmul|truediv|floordiv|mod|divmod|pow|lshift|rshift|and|or|xor)$/;
const MEANINGFUL = new Set(
  `abs abstractmethods aenter aexit aiter all anext annotations attrs_attrs attrs_init await
  bool bound buffer builtins bytes call class class_getitem complex constraints contains
  dataclass_fields dataclass_params dataclass_transform debug default delattr delete delitem
  dict doc enter eq exit file firstlineno float func ge get get_pydantic_core_schema
  get_validators getattr getattribute getitem getnewargs gt hash import index init
  init_subclass instancecheck int invert iter le len loader lt match_args missing module
  mro_entries name ne neg new new_member next orig_bases orig_class package parameters path
  pos post_init prepare protocol_attrs qualname replace reversed round self set set_name
  setattr setitem slots spec static_attributes subclasscheck subclasses subclasshook
  type_params weakref`.split(/\s+/),
);

/** Python mangles `__x`, and enums give a meaning to `_x_`. Of the names `__x__`, few have one. */
export function isSpecialName(name: string): boolean {
  const stem = /^__(.+)__$/.exec(name)?.[1];
  return stem === undefined ? /^__|^_.*_$/.test(name) : MEANINGFUL.has(stem) || OPERATOR.test(stem);
}
