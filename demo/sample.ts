/** A small shop, and a pull request that changes a signature and misses one caller. */

const pricing = (parameters: string, result: string): string => `from dataclasses import dataclass


@dataclass
class Item:
    name: str
    cents: int


def total(${parameters}) -> int:
    return ${result}
`;

const cart = (call: string): string => `from shop.pricing import Item, total


def preview(items: list[Item]) -> str:
    return f"{${call} / 100:.2f}"
`;

export const MAIN = {
  "pyproject.toml": `[project]\nname = "shop"\nrequires-python = ">=3.11"\n`,
  "shop/__init__.py": "",
  "shop/pricing.py": pricing("items: list[Item]", "sum(item.cents for item in items)"),
  "shop/cart.py": cart("total(items)"),
  "shop/invoice.py": `from shop.pricing import Item, total


def amount_due(items: list[Item], paid: int) -> int:
    return total(items) - paid
`,
  // An old error, which no pull request is blamed for.
  "shop/legacy.py": `def order_number(sequence: int) -> str:
    return sequence
`,
};

export const CHANGE = {
  "shop/pricing.py": pricing(
    "items: list[Item], tax_rate: float",
    "round(sum(item.cents for item in items) * (1 + tax_rate))",
  ),
  "shop/cart.py": cart("total(items, 0.2)"),
};
