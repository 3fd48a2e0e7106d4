/** One line on a terminal that says how far a long run has come. */

const DELAY_MS = 700;
const INTERVAL_MS = 100;
const WIDTH = 24;

export class Progress {
  private next = Date.now() + DELAY_MS;
  private isShown = false;

  constructor(
    private readonly stream: Pick<NodeJS.WriteStream, "isTTY" | "write"> = process.stderr,
    private readonly terminal = process.env["TERM"],
  ) {}

  show(done: number, total: number, label = "files"): void {
    if (!this.stream.isTTY || this.terminal === "dumb" || Date.now() < this.next) return;
    this.next = Date.now() + INTERVAL_MS;
    this.isShown = true;
    this.stream.write(
      `\r\x1b[K[${"=".repeat(Math.floor((WIDTH * done) / total)).padEnd(WIDTH)}] ${done}/${total} ${label}`,
    );
  }

  clear(): void {
    if (this.isShown) this.stream.write("\r\x1b[K");
    this.isShown = false;
  }
}
