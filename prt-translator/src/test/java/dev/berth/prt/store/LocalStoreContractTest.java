package dev.berth.prt.store;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class LocalStoreContractTest extends ObjectStoreContract {
  @TempDir Path directory;

  @Override
  ObjectStore openEmpty() {
    return Stores.open(directory.resolve("not/yet/there").toString(), null, null, null);
  }
}
