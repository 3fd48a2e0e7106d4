/** One line on a terminal that says how far a long run has come. */

const INTERVAL_MS = 100;
const WIDTH = 24;

export class Progress {
  private next: number;
  private isShown = false;

  /** A run that is over within `delayMs` shows nothing. */
  constructor(
    delayMs = 700,
    private readonly stream: Pick<NodeJS.WriteStream, "isTTY" | "write"> = process.stderr,
    private readonly terminal = process.env["TERM"],
  ) {
    this.next = Date.now() + delayMs;
  }

  show(done: number, total: number, label = "files"): void {
    this.say(
      `[${"=".repeat(Math.floor((WIDTH * done) / total)).padEnd(WIDTH)}] ${done}/${total} ${label}`,
    );
  }

  say(text: string): void {
    if (!this.stream.isTTY || this.terminal === "dumb" || Date.now() < this.next) return;
    this.next = Date.now() + INTERVAL_MS;
    this.isShown = true;
    this.stream.write(`\r\x1b[K${text}`);
  }

  /** Prints a permanent line, even if the stream is not a terminal. */
  step(done: number, total: number, text: string): void {
    this.clear();
    this.stream.write(`[${String(done).padStart(String(total).length)}/${total}] ${text}\n`);
  }

  clear(): void {
    if (this.isShown) this.stream.write("\r\x1b[K");
    this.isShown = false;
  }
}
