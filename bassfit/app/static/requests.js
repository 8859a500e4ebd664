// A file, and the questions that the server answers about it.

export class Refused extends Error {}

export async function checked(response) {
  if (response.ok) return response;
  const text = await response.text();
  throw new Refused(text.startsWith("{") ? JSON.parse(text).error : text);
}

export class Sent {
  #token = null;

  // `project` is its name, or "" if the file is to get one, or null if it is not to be kept.
  constructor(file, project = null) {
    Object.assign(this, { file, project });
  }

  async token(signal) {
    if (!this.#token) await this.#send(signal);
    return this.#token;
  }

  // The server's events, as they come. Aborting the signal stops its work too.
  async *ask(wanted, choices, signal) {
    const post = () =>
      fetch(`files/${this.#token}/${wanted}`, { method: "POST", body: JSON.stringify(choices), signal });
    let response = this.#token && (await post());
    if (!response || response.status === 410) {
      yield { progress: ["Opening the file", 0, null] };
      await this.#send(signal);
      response = await post();
    }
    const reader = (await checked(response)).body.pipeThrough(new TextDecoderStream()).getReader();
    let begun = "";
    for (let piece; !(piece = await reader.read()).done; ) {
      const lines = piece.value.split("\n");
      lines[0] = begun + lines[0];
      begun = lines.pop();
      for (const event of lines.filter(Boolean).map((line) => JSON.parse(line))) {
        if (event.error) throw new Refused(event.error);
        yield event;
      }
    }
  }

  forget() {
    if (this.#token) fetch(`files/${this.#token}`, { method: "DELETE", keepalive: true }).catch(() => {});
    this.#token = null;
  }

  async #send(signal) {
    const { name, size } = this.file;
    try {
      await this.file.slice(0, 1).arrayBuffer();
    } catch {
      throw new Refused(`${name}: cannot read it. It may be a folder, or have changed. Choose the file again.`);
    }
    // The size alone gets an oversized file its refusal.
    const body = size > document.body.dataset.mostBytes ? null : this.file;
    const query = new URLSearchParams({ name, size, ...(this.project === null ? {} : { project: this.project }) });
    const response = await fetch(`files?${query}`, { method: "POST", body, signal });
    this.#token = (await (await checked(response)).json()).token;
  }
}
