/**
 * Small files that each reveal one thing about a project. They read so little that a stale cached
 * result shows, where a large file would be checked again for some other reason.
 */
import type { Sources } from "../programs.js";
import type { Random } from "../random.js";

const found = (text: string, pattern: RegExp): string[] =>
  [...text.matchAll(pattern)].map(([, name = ""]) => name);

function probesOf(path: string, text: string): string[] {
  const module = path.replace(/(\/__init__)?\.pyi?$/, "").replaceAll("/", ".");
  const names = found(text, /^(?:def |class |from \S+ import |(?=\w+(?: =|:)))(\w+)/gm);
  const ofNames = [...names, "added"].flatMap((name) => [
    `from ${module} import ${name}\nreveal_type(${name})\n`,
    `from ${module} import *\nreveal_type(${name}())\n`,
    `import ${module}\nreveal_type(${module}.${name}(None).missing)\n`,
  ]);
  const ofMembers = text.split(/^(?=\w)/m).flatMap((statement) => {
    const [cls] = found(statement, /^class (\w+)/g);
    const members = found(statement, /(?:^ {4}(?:def )?|\bself\.)(\w+)(?=\(|:| =)/gm);
    return [...new Set(cls ? [...members, "added"] : [])].flatMap((member) => {
      const start = `from ${module} import ${cls}\ndef probe(x: ${cls}):\n`;
      return [
        `${start}    reveal_type(x.${member})\n`,
        `${start}    reveal_type(x.${member}())\n`,
        `${start}    x.${member} = 1j\n`,
        `from ${module} import ${cls}\nclass Child(${cls}):\n    def ${member}(self, z): ...\n`,
      ];
    });
  });
  return [...ofNames, ...ofMembers];
}

export function someProbes(files: Sources, count: number, { pick }: Random): Sources {
  const all = Object.entries(files).flatMap(([path, text]) => probesOf(path, text));
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`probe${i}.py`, pick(all)]));
}
