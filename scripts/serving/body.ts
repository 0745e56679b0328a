import type { IncomingMessage } from 'node:http';
import { formatSize } from '../../core/base/size';
import { QuestionError } from '../../core/pipeline/asking/question';

export const MOST_BODY_BYTES = 2 ** 20;

/** A request's JSON. It is read from Node's own stream, since making a web stream of it costs more than a prediction. */
export function jsonOf(request: IncomingMessage): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const refuse = (): void => {
      request.removeAllListeners('data');
      reject(new QuestionError('body', `The body is over ${formatSize(MOST_BODY_BYTES)}.`, 'Send fewer flights.', 413));
    };
    if (Number(request.headers['content-length']) > MOST_BODY_BYTES) return refuse();
    request.on('data', (chunk: Buffer) => ((bytes += chunk.length) > MOST_BODY_BYTES ? refuse() : chunks.push(chunk)));
    request.on('error', () => reject(new QuestionError('body', 'The body was cut off.', 'Send it again.')));
    request.on('end', () => {
      try {
        resolve(JSON.parse((chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)).toString()));
      } catch {
        reject(new QuestionError('body', 'The body is not JSON.', 'Send an object with carrier, from, to and at.'));
      }
    });
  });
}
