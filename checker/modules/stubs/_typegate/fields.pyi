"""A field of a model: a value on an instance, and an object of the library's own on the class."""

from typing import Any, Generic, TypeVar, overload

_Read = TypeVar("_Read", covariant=True)
_Written = TypeVar("_Written", contravariant=True)

class FieldAttribute(Generic[_Read, _Written]):
    @overload
    def __get__(self, instance: None, owner: Any = ..., /) -> Any: ...
    @overload
    def __get__(self, instance: object, owner: Any = ..., /) -> _Read: ...
    def __set__(self, instance: object, value: _Written, /) -> None: ...
    def __delete__(self, instance: object, /) -> None: ...
