package dev.berth.prt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.prt.runtime.Futures;
import java.io.IOException;

/**
 * Another process on a store. Given a location, a name, a count and a size, it says "ready", waits
 * for the end of its input, tries to claim that many keys, and prints those that it has won.
 */
final class StoreProcess {
  private StoreProcess() {}

  static String key(int index) {
    return "j/" + index % 7 + "/" + index;
  }

  static byte[] content(String name, int repeats) {
    return name.repeat(repeats).getBytes(UTF_8);
  }

  public static void main(String[] arguments) throws IOException {
    try (ObjectStore store = Stores.open(arguments[0], null, null, null)) {
      byte[] content = content(arguments[1], Integer.parseInt(arguments[3]));
      System.out.println("ready");
      System.in.readAllBytes();
      for (int i = 0; i < Integer.parseInt(arguments[2]); i++) {
        if (Futures.join(store.putIfAbsent(key(i), content))) {
          System.out.println(key(i));
        }
      }
    } catch (BerthException e) {
      System.out.println(e.errno() + " " + e.getMessage());
    }
  }
}
