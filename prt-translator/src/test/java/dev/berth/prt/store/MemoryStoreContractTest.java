package dev.berth.prt.store;

import java.util.concurrent.ForkJoinPool;

class MemoryStoreContractTest extends ObjectStoreContract {
  @Override
  ObjectStore openEmpty() {
    return new MemoryStore(ForkJoinPool.commonPool());
  }
}
