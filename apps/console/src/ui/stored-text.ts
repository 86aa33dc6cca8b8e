export interface StoredText {
  read: () => string | undefined;
  write: (text?: string) => void;
}

/** A string in the browser's storage. A browser that blocks cookies throws, and nothing is kept. */
export function storedText(storage: 'sessionStorage' | 'localStorage', name: string): StoredText {
  return {
    read() {
      try {
        return window[storage].getItem(name) ?? undefined;
      } catch {
        return undefined;
      }
    },
    write(text) {
      try {
        if (text === undefined) window[storage].removeItem(name);
        else window[storage].setItem(name, text);
      } catch {
        // The user is asked for the value again after a reload.
      }
    },
  };
}
