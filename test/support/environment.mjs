import vm from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

/** Jest's usual context intercepts every use of a global such as `Math`, which makes loops over rows many times slower. */
export default class PlainGlobals extends TestEnvironment {
  constructor(...args) {
    const { createContext } = vm;
    vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY);
    super(...args);
    vm.createContext = createContext;
  }
}
