// Imported first, so that it applies to all that is loaded after it.
import { useModuleCache } from '../core/base/module-cache';
import { tuneEngine } from '../core/engine/threads/tuning';

tuneEngine();
useModuleCache();
