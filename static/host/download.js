// Fetching the site's own files, with errors that name the file.

/** @param {string | URL} url */
const fileName = (url) => String(url).replace(/\?.*/, "").split("/").pop();

/**
 * @param {string | URL} url
 * @param {unknown} cause
 */
export function failure(url, cause) {
  const reason = cause instanceof Error ? cause.message : cause;
  return new Error(`${fileName(url)} could not be loaded (${reason})`);
}

/**
 * @template T
 * @param {string | URL} url
 * @param {(response: Response) => Promise<T>} read
 * @param {Promise<Response>} [request] If it has been made already.
 */
export async function download(url, read, request = fetch(url)) {
  try {
    const response = await request;
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return await read(response);
  } catch (error) {
    throw failure(url, error);
  }
}

/**
 * A response's body, which reports the size of each piece as it passes.
 * @param {Response} response
 * @param {(bytes: number) => void} report
 */
export function counted(response, report) {
  /** @type {TransformStream<Uint8Array<ArrayBuffer>, Uint8Array<ArrayBuffer>>} */
  const counter = new TransformStream({
    transform(chunk, controller) {
      report(chunk.length);
      controller.enqueue(chunk);
    },
  });
  return (response.body ?? new Blob().stream()).pipeThrough(counter);
}
