/** `typegate daemon`: says whether one is running, or stops it. */
import { askDaemon } from "./client.js";

export async function daemonCommand(action: "status" | "stop", format: string): Promise<string> {
  const status = await askDaemon(action);
  const running = status !== undefined && action === "status";
  if (format === "json") return `${JSON.stringify({ running, ...status }, null, 2)}\n`;
  if (!status) return "No daemon is running.\n";
  const { pid, jobs, megabytes } = status;
  if (!running) return `Stopped the daemon, process ${pid}.\n`;
  const diffs = `${jobs} ${jobs === 1 ? "diff" : "diffs"}`;
  return `The daemon is process ${pid}. It has run ${diffs}, and holds ${megabytes} MB.\n`;
}
