// What a sheet keeps in this browser, apart for each person: unsent edits, unsettled cells, and recent saves.

function storedKeys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

export function sheetsWithUnsentWork(user) {
  const pattern = new RegExp(`^labsite:${user}:(\\d+):edit:`);
  return new Set(storedKeys().map((key) => key.match(pattern)?.[1]).filter(Boolean));
}

/** Copies of what the server already has need not stay on a shared computer. */
export function forgetSaved() {
  for (const key of storedKeys()) if (/^labsite:.*:(recent|finished)$/.test(key)) localStorage.removeItem(key);
}

export class Vault {
  #prefix;
  /** False once the browser has refused to store something, so that leaving the page would lose it. */
  isReliable = true;

  constructor(user, sheet) {
    this.#prefix = `labsite:${user}:${sheet}:`;
  }

  put(name, value) {
    try {
      localStorage.setItem(this.#prefix + name, JSON.stringify(value));
    } catch {
      this.isReliable = false;
    }
  }

  get(name) {
    try {
      return JSON.parse(localStorage.getItem(this.#prefix + name));
    } catch {
      return null;
    }
  }

  remove(name) {
    try {
      localStorage.removeItem(this.#prefix + name);
    } catch {
      this.isReliable = false;
    }
  }

  /** The values whose names start so, in the order of their names. */
  all(start) {
    const names = storedKeys().filter((key) => key.startsWith(this.#prefix + start)).sort();
    return names.map((key) => this.get(key.slice(this.#prefix.length))).filter(Boolean);
  }
}
