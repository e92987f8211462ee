package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A flipped bit, a cut or a loss in any object is an error that names it, never wrong bytes. */
class DamageTest {
  private static final String TEXT = "the only copy ".repeat(3);

  /** Makes a volume with every kind of object, all of them needed. */
  private static Rig volume() {
    Rig rig = new Rig();
    rig.write("/a/file", TEXT);
    rig.mkdirs("/b");
    rig.fs.sync();
    rig.rename("/a/file", "/b/file");
    rig.volume.close();
    return rig;
  }

  private static void readAll(Rig rig) {
    rig.start();
    assertThat(rig.names("/a")).isEmpty();
    assertThat(rig.read("/b/file")).isEqualTo(TEXT);
    assertThat(rig.fs.stat(rig.id("/b/file")).size()).isEqualTo(TEXT.length());
  }

  @ParameterizedTest
  @ValueSource(strings = {"volume", "m/", "j/", "t/", "e/", "d/"})
  void aFlippedBit(String kind) {
    String key = volume().keys(kind).get(0);
    for (int at = 0; at < volume().objects.get(key).join().orElseThrow().length; at += 3) {
      int position = at;
      assertNamed(
          key,
          object -> {
            object[position] ^= (byte) (1 << position % 8);
            return object;
          });
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"volume", "m/", "j/", "t/", "e/", "d/"})
  void aTruncatedObject(String kind) {
    String key = volume().keys(kind).get(0);
    assertNamed(key, object -> Arrays.copyOf(object, object.length - 1));
    assertNamed(key, object -> new byte[0]);
  }

  @ParameterizedTest
  @ValueSource(strings = {"e/", "d/"})
  void aMissingObject(String kind) {
    Rig rig = volume();
    String key = rig.keys(kind).get(0);
    rig.objects.delete(List.of(key)).join();
    assertThatThrownBy(() -> readAll(rig))
        .hasMessageEndingWith("object " + key + " is missing from the store");
  }

  private static void assertNamed(String key, UnaryOperator<byte[]> damage) {
    Rig rig = volume();
    rig.objects.put(key, List.of(damage.apply(rig.objects.get(key).join().orElseThrow()))).join();
    assertThatThrownBy(() -> readAll(rig))
        .isInstanceOfSatisfying(
            BerthException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EBADMSG))
        .hasMessageContaining("object " + key + " is damaged");
  }
}
