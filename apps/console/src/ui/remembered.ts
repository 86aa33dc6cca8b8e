export interface Remembered {
  read: () => string | undefined;
  write: (text?: string) => void;
}

/** A text in the browser's storage. One that blocks cookies throws, and then nothing is kept. */
export function remembered(storage: 'sessionStorage' | 'localStorage', name: string): Remembered {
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
        // It is asked for again after a reload.
      }
    },
  };
}
