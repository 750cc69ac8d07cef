// Pages of the period reach elements, plug-ins and handlers by any name.
type Named = Record<string | symbol, any>;

/** An element's attributes and parameters, by their names in small letters. */
type Settings = Record<string, string>;

/** What eaas uses of Ruffle's element. */
interface RuffleElement extends HTMLElement {
  ruffle(): {
    isPlaying: boolean;
    readyState: number;
    resume(): void;
    suspend(): void;
    addFSCommandHandler(handler: (name: string, argument: string) => void): void;
    load(options: Record<string, unknown>): Promise<void>;
  };
}
