import { InputError, codeOf, messageOf, nameOf } from '../../../base/errors';
import { formatSize } from '../../../base/size';
import { LIMITS } from './limits';

export function damaged(file: string, format: string, detail: string): InputError {
  const problem = `This ${format} file is cut off or damaged (${detail.replace(/\.$/, '')}).`;
  return new InputError(problem, 'Download or copy it again.', { file });
}

/** What a decoder threw, as the file's fault, unless it is the machine's or has been explained already. */
export function blameFile(error: unknown, file: string, format: string): unknown {
  const explained = nameOf(error) === 'InputError' || /^E[A-Z]+$/.test(codeOf(error) ?? '');
  return explained ? error : damaged(file, format, messageOf(error));
}

export function checkUnpackedSize(file: string, packed: number, unpacked: number): void {
  const limit = Math.max(LIMITS.unpackedBytes, packed * LIMITS.unpackedRatio);
  if (unpacked <= limit) return;
  const problem = `It unpacks to more than ${formatSize(limit)}, the limit for an archive of ${formatSize(packed)}.`;
  throw new InputError(problem, 'If it really holds that much data, unpack it yourself.', { file });
}

export function checkMembers(file: string, format: string, count: number): void {
  if (count <= LIMITS.archiveMembers) return;
  throw new InputError(`This ${format} has more than the limit of ${LIMITS.archiveMembers} members.`, 'Unpack it.', {
    file,
  });
}
