/** Sending files in pieces, and going on where a dropped connection or a reload left off. */

import { ApiError, apiUrl, call } from "./api.js";
import { poll } from "./poll.js";

const PIECE = 8 * 2 ** 20;
const MOST_TRIES = 8;

/** @typedef {{ path: string, file: File }} Chosen */

/** @param {FormData} data @returns {Chosen[]} The files of the field named `file`. */
export function chosenIn(data) {
  return data
    .getAll("file")
    .flatMap((file) => (file instanceof File && file.name ? [{ path: file.name, file }] : []));
}

/**
 * @param {Chosen[]} chosen
 * @param {(progress: string, fraction: number) => void} tell
 * @returns {Promise<string>} The upload's id.
 */
export async function upload(chosen, tell) {
  const sorted = chosen.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  const files = sorted.map(({ path, file }) => ({
    path,
    size: file.size,
    modified: Math.max(file.lastModified / 1000, 0),
  }));
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let furthest = 0;
  for (let tries = 1; ; tries++) {
    try {
      /** @type {{ id: string, received: number[] }} */
      const { id, received } = await call("POST", "uploads", { body: { files } });
      let done = received.reduce((sum, bytes) => sum + bytes, 0);
      for (const [number, { file }] of sorted.entries()) {
        for (let offset = received[number] ?? 0; offset < file.size; offset += PIECE) {
          tell(`Sending… ${Math.floor((100 * done) / total)}%`, done / total);
          const piece = await read(file, offset);
          await send(`uploads/${id}/${number}?offset=${offset}`, piece);
          done += piece.byteLength;
          if (done > furthest) [furthest, tries] = [done, 1];
        }
      }
      tell("Examining…", 1);
      return id;
    } catch (error) {
      const passing = error instanceof ApiError && [0, 409, 502, 504].includes(error.status);
      if (!passing || tries === MOST_TRIES) throw error;
      tell("The connection was lost. Trying again…", furthest / total);
      await new Promise((resolve) => setTimeout(resolve, 250 * 2 ** tries));
    }
  }
}

/** @param {File} file @param {number} offset */
function read(file, offset) {
  return file
    .slice(offset, offset + PIECE)
    .arrayBuffer()
    .catch(() => Promise.reject(new Error(`${file.name} can no longer be read.`)));
}

/** @param {string} path @param {ArrayBuffer} body */
async function send(path, body) {
  const headers = { "Content-Type": "application/octet-stream" };
  const response = await fetch(apiUrl(path), { method: "PUT", headers, body }).catch(() => null);
  if (!response) throw new ApiError("The server cannot be reached.", 0);
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new ApiError(
      problem.detail ?? `The server answered ${response.status}.`,
      response.status,
    );
  }
}

/**
 * The files of a drop, with those in its folders. Call it before the event's handler returns.
 * @param {DataTransfer} transfer
 * @returns {Promise<Chosen[]>}
 */
export async function droppedIn(transfer) {
  const found = [...transfer.items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesIn(entry) : file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(found)).flat();
}

/** @param {FileSystemEntry} entry @returns {Promise<Chosen[]>} */
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    /** A hundred at a time. @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return found.flat();
    found.push(...(await Promise.all(batch.map(filesIn))));
  }
}

/**
 * @typedef {object} Ingest
 * @property {string} id
 * @property {string} name
 * @property {"waiting" | "running" | "done" | "failed" | "interrupted"} state
 * @property {{ name: string, fraction: number | null } | null} step
 * @property {string | null} artifact
 * @property {boolean} already_held
 * @property {string[]} warnings
 * @property {string | null} problem
 */

/** @param {Ingest} job */
export function isUnderWay(job) {
  return job.state === "waiting" || job.state === "running";
}

/**
 * Send files, and wait until they are one artifact of the kind `software`.
 * @param {Chosen[]} chosen
 * @param {(progress: string) => void} tell
 * @returns {Promise<string>} The artifact's id.
 */
export async function ingestSoftware(chosen, tell) {
  const body = { upload: await upload(chosen, tell), grouping: "one", kind: "software" };
  /** @type {Ingest} */
  let job = (await call("POST", "ingests", { body })).items[0];
  await poll(async () => {
    tell(`${job.step?.name ?? "Waiting"}…`);
    job = await call("GET", `ingests/${job.id}`);
    return isUnderWay(job);
  }, 300);
  await call("DELETE", `ingests/${job.id}`);
  if (!job.artifact) throw new Error(job.problem ?? "");
  return job.artifact;
}
