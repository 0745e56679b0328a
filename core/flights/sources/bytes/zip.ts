import { openPromise, type Entry, type ZipFile } from 'yauzl';
import { InputError } from '../../../base/errors';
import type { Content, Member } from './content';
import { blameFile, checkMembers, checkUnpackedSize } from './damage';

function nextEntry(zip: ZipFile): Promise<Entry | undefined> {
  return new Promise<Entry | undefined>((resolve, reject) => {
    zip.once('entry', resolve).once('end', resolve).once('error', reject).readEntry();
  }).finally(() => ['entry', 'end', 'error'].forEach((event) => zip.removeAllListeners(event)));
}

async function membersOf(zip: ZipFile, file: string): Promise<Member[]> {
  checkMembers(file, 'zip', zip.entryCount);
  const members: Member[] = [];
  let unpacked = 0;
  for (let entry; (entry = await nextEntry(zip));) {
    // A name is only ever shown, never written to, so one that points outside the zip does no harm.
    const name = entry.fileNameRaw.toString();
    if (/[/\\]$/.test(name)) continue;
    if (name === '[Content_Types].xml' || name === 'META-INF/manifest.xml') {
      throw new InputError('This is a spreadsheet or another office document.', 'Save it as CSV.', { file });
    }
    if (entry.isEncrypted()) throw new InputError('This zip needs a password.', 'Unpack it yourself.', { file });
    checkUnpackedSize(file, zip.fileSize, (unpacked += entry.uncompressedSize));
    const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const { compressedSize: packedSize, uncompressedSize: size, compressionMethod: method, crc32: crc } = entry;
    members.push({ name, start, packedSize, size, method, crc });
  }
  return members;
}

/** The files in a zip, from its directory. Each can then be read by itself, on any thread. */
export async function listZip({ path, name }: Content): Promise<Member[]> {
  let zip: ZipFile | undefined;
  try {
    zip = await openPromise(path, { lazyEntries: true, autoClose: false, decodeStrings: false });
    return await membersOf(zip, name);
  } catch (error) {
    throw blameFile(error, name, 'zip');
  } finally {
    zip?.close();
  }
}
