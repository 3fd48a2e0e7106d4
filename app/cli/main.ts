#!/usr/bin/env node
/**
 * This folder is the command line, with a file for each command. This file only reads the
 * arguments. `check`, `diff` and `replay` need a large stack, so `launch.ts` runs them in a thread,
 * of this process or of the daemon; `protocol.ts` has its messages.
 */
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { VERSION } from "../build.js";
import { printableLines } from "../report/escape.js";
import { FORMATS } from "../report/format-names.js";
import { messageOf } from "../system/failure.js";
import { FAIL_ON } from "../verdict/comparison.js";
import type { EcosystemFlags } from "./ecosystem.js";
import type { CheckFlags, DiffFlags, ReplayFlags } from "./protocol.js";
import { launch } from "./launch.js";

function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text))
    throw new InvalidArgumentError("Give a whole number from 1 to 9999.");
  return Number(text);
}

const withSharedOptions = (command: Command, formats: readonly string[] = FORMATS): Command =>
  command
    .option(
      "--python <venv>",
      "the environment with the project's packages (default: $VIRTUAL_ENV, then .venv)",
    )
    .addOption(
      new Option(
        "--fetch-types",
        "download the types of the declared dependencies, as the App does",
      ).conflicts("python"),
    )
    .option("--no-cache", "neither read nor write the cache")
    .option(
      "--threads <count>",
      "the most threads to use (default: one for each core, up to 8)",
      positiveInteger,
    )
    .addOption(
      new Option("--output-format <format>", "how to print the result")
        .choices(formats)
        .default("full"),
    )
    .addOption(
      new Option("--color <when>", "whether to use colours")
        .choices(["auto", "always", "never"])
        .default("auto"),
    );

const withGateOptions = (command: Command): Command =>
  command
    .option("--all-files", "check every file on both sides, not only the affected ones")
    .addOption(
      new Option(
        "--fail-on <level>",
        "what fails the gate (default: the base's setting, or breakage)",
      ).choices(FAIL_ON),
    );

const program = new Command("typegate")
  .description("Tells a pull request exactly which Python type errors it introduces.")
  .version(VERSION)
  .exitOverride()
  .addHelpText(
    "after",
    "\nExit status: 0 passes, 1 has errors or fails the gate, 2 could not run.",
  );

withSharedOptions(
  program
    .command("check")
    .description("report every type error in a project")
    .argument("[path...]", "the files and folders to check (default: the current folder)")
    .option("--python-version <X.Y>", "the Python version to check for (default: the project's)"),
).action((paths: string[], flags: CheckFlags) => launch({ command: "check", paths, flags }));

withSharedOptions(
  withGateOptions(
    program
      .command("diff")
      .description("report the type errors that a change introduces")
      .option(
        "--base <ref>",
        "the branch that the change is to be merged into (default: the remote's default branch)",
      )
      .option("--head <ref>", "the change (default: the working tree)")
      .addOption(
        new Option("--staged", "judge what would be committed, by default against HEAD").conflicts(
          "head",
        ),
      )
      .option("--summary <file>", "also append the report in Markdown to a file")
      .option("--no-daemon", "neither use nor start the process that speeds up later runs"),
  ),
)
  .addHelpText("after", "\nExample: typegate diff --base origin/main")
  .action((flags: DiffFlags) => launch({ command: "diff", flags }));

withSharedOptions(
  withGateOptions(
    program
      .command("replay")
      .description("give the verdict on each of the last merged changes")
      .option("--last <count>", "how many changes to Python files", positiveInteger, 40)
      .option("--branch <ref>", "the branch that they were merged into", "HEAD")
      .option("--current-settings", "judge every change by the working tree's settings"),
  ),
  ["full", "markdown", "json"],
)
  .addHelpText("after", "\nExample: typegate replay --last 100 --fetch-types")
  .action((flags: ReplayFlags) => launch({ command: "replay", flags }));

program
  .command("daemon")
  .description("show or stop the process that diff leaves running")
  .addArgument(new Argument("[action]", "what to do").choices(["status", "stop"]).default("status"))
  .addOption(
    new Option("--output-format <format>", "how to print the result")
      .choices(["full", "json"])
      .default("full"),
  )
  .action(async (action: "status" | "stop", { outputFormat }: { outputFormat: string }) => {
    const { daemonCommand } = await import("./daemon/command.js");
    process.stdout.write(await daemonCommand(action, outputFormat));
  });

program
  .command("explain")
  .description("say what a rule checks, or list the rules")
  .argument("[rule]", "a rule's name, such as invalid-assignment")
  .action(async (rule: string | undefined) => {
    process.stdout.write((await import("./explain.js")).explain(rule));
  });

/** Sockets and timers would keep the process alive after a drain, or after a failed start. */
async function runService(service: () => Promise<void>): Promise<never> {
  try {
    await service();
  } catch (error) {
    process.stderr.write(`typegate: ${messageOf(error)}\n`);
    process.exit(2);
  }
  process.exit(0);
}

program
  .command("serve")
  .description("run the GitHub App (.env.example lists its variables)")
  .action(async () => runService((await import("../server/serve.js")).serve));

program
  .command("worker")
  .description("run the App's jobs from the queue at REDIS_URL")
  .action(async () => runService((await import("../server/work.js")).work));

program
  .command("schema")
  .description("print the JSON schema of the settings")
  .action(async () => {
    const { settingsJsonSchema } = await import("../../checker/project/settings/json-schema.js");
    process.stdout.write(`${JSON.stringify(settingsJsonSchema(), null, 2)}\n`);
  });

program
  .command("ecosystem")
  .description("report what changes between two builds of the checker, over many projects")
  .requiredOption("--old <command>", 'how to run the old build, such as "node ../old/dist/cli.js"')
  .requiredOption("--new <command>", "how to run the new build")
  .requiredOption("--projects <file>", "a folder, a git URL or a package on each line")
  .option("--timeout <seconds>", "how long one build may take on one project", positiveInteger, 600)
  .addOption(
    new Option("--output-format <format>", "how to print the result")
      .choices(["markdown", "json"])
      .default("markdown"),
  )
  .action(async (flags: EcosystemFlags) => (await import("./ecosystem.js")).ecosystem(flags));

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  process.stderr.write(`typegate: cannot write the output: ${error.message}\n`);
  process.exit(2);
});

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError))
    process.stderr.write(`typegate: ${printableLines(messageOf(error))}\n`);
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
