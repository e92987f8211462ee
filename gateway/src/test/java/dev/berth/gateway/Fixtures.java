package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.ContentWriter.Urgency;
import dev.berth.client.VolumeOptions;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.nio.file.Path;
import java.util.Random;

/** Small things that the tests share. */
public final class Fixtures {
  private Fixtures() {}

  public static ServedVolume openVolume(Path store) {
    return ServedVolume.open(
        VolumeOptions.of(store.toString()).withCreation(VolumeOptions.Creation.IF_MISSING));
  }

  public static Content content(ServedFileSystem files, byte[] bytes) {
    try (ContentWriter writer = files.newContent(Urgency.IMMEDIATE)) {
      writer.write(bytes);
      return writer.content();
    }
  }

  public static byte[] randomBytes(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  /** Returns one byte for each character, which is how to write a name that is not UTF-8. */
  public static Bytes raw(String latin1) {
    return Bytes.of(latin1.getBytes(ISO_8859_1));
  }

  public static void assertFails(Errno errno, Runnable action) {
    assertThatThrownBy(action::run)
        .isInstanceOfSatisfying(
            BerthException.class, e -> assertThat(e.errno()).as(e.getMessage()).isEqualTo(errno));
  }

  public static void assertRefused(ErrorCode code, Runnable action) {
    assertThatThrownBy(action::run)
        .isInstanceOfSatisfying(
            Refusal.class, e -> assertThat(e.code()).as(e.getMessage()).isEqualTo(code));
  }
}
