import { InputError } from '../../base/errors';
import type { BucketUrl } from './bucket-url';

/** With no secret, the SDK's default chain of identities is asked. */
export interface AzureAccount {
  name: string;
  endpoint: string;
  connectionString?: string;
  key?: string;
  sas?: string;
}

const AZURE_HOST = /^[a-z0-9]+\.blob\.core\.(windows\.net|usgovcloudapi\.net|chinacloudapi\.cn)$/;

/** The account that the environment names, under the Azure CLI's variables or the SDK samples'. */
function configuredAccount(): string | undefined {
  const { AZURE_STORAGE_CONNECTION_STRING: text, AZURE_STORAGE_ACCOUNT, AZURE_STORAGE_ACCOUNT_NAME } = process.env;
  if (!text) return AZURE_STORAGE_ACCOUNT || AZURE_STORAGE_ACCOUNT_NAME || undefined;
  if (text.startsWith('UseDevelopmentStorage=true')) return 'devstoreaccount1';
  const forms = [/AccountName=(\w+)/, /BlobEndpoint=https?:\/\/[^/;]+\/(\w+)/, /BlobEndpoint=https?:\/\/(\w+)/];
  return forms.map((form) => form.exec(text)?.[1]).find(Boolean);
}

export const accountNameOf = (url: BucketUrl): string | undefined => url.host?.split('.')[0] ?? configuredAccount();

/** A URL can choose an account, but never send our credentials to a host that isn't Azure's or the operator's. */
export function azureAccountOf(url: BucketUrl): AzureAccount {
  const { env } = process;
  const name = accountNameOf(url);
  if (!name) {
    throw new InputError(
      'No Azure storage account is named.',
      'Set AZURE_STORAGE_CONNECTION_STRING, with its AccountName, or AZURE_STORAGE_ACCOUNT.',
      { file: url.origin },
    );
  }
  const ours = name === (configuredAccount() ?? name) ? env : {};
  const host = url.host?.includes('.') ? url.host : `${name}.blob.core.windows.net`;
  const connectionString = ours.AZURE_STORAGE_CONNECTION_STRING || undefined;
  if (!connectionString && !ours.AZURE_STORAGE_SERVICE_ENDPOINT && !AZURE_HOST.test(host)) {
    throw new InputError(
      `${host} is not a host of Azure Blob Storage.`,
      'For a private endpoint or an emulator, set AZURE_STORAGE_SERVICE_ENDPOINT or AZURE_STORAGE_CONNECTION_STRING.',
      { file: url.origin },
    );
  }
  return {
    name,
    endpoint: ours.AZURE_STORAGE_SERVICE_ENDPOINT || `https://${host}`,
    connectionString,
    key: ours.AZURE_STORAGE_KEY || ours.AZURE_STORAGE_ACCOUNT_KEY,
    sas: ours.AZURE_STORAGE_SAS_TOKEN,
  };
}
