package dev.berth.cli.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.cli.TypedFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The blocks of a PEM file (RFC 7468). Text between them is skipped. No error quotes the file. */
record PemFile(Path path, List<Block> blocks) {
  private static final int MAX_BYTES = 1 << 20;
  private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----");

  /**
   * One block.
   *
   * @param label such as {@code CERTIFICATE}
   */
  record Block(String label, boolean encrypted, Bytes der) {}

  static PemFile read(Path path) {
    PemFile file = new PemFile(path, new ArrayList<>());
    String label = null;
    StringBuilder body = new StringBuilder();
    long bytes = 0;
    try (TypedFile typed = TypedFile.open(path)) {
      for (var next = file.nextLine(typed); next.isPresent(); next = file.nextLine(typed)) {
        String line = new String(next.get().bytes().toArray(), ISO_8859_1).strip();
        bytes += next.get().bytes().length() + 1;
        Matcher begin = BEGIN.matcher(line);
        if (bytes > MAX_BYTES) {
          throw file.invalid("is over 1 MiB, too large for a certificate or a key");
        } else if (label == null) {
          label = begin.matches() ? begin.group(1) : null;
          body.setLength(0);
        } else if (line.equals("-----END " + label + "-----")) {
          file.blocks.add(file.decode(label, body.toString()));
          label = null;
        } else {
          body.append(line);
        }
      }
    }
    if (label != null) {
      throw file.invalid("ends inside its " + label + "; copy the whole file");
    }
    return file;
  }

  BerthException invalid(String problem) {
    return new BerthException(Errno.EINVAL, path + " " + problem);
  }

  private Optional<TypedFile.Line> nextLine(TypedFile typed) {
    try {
      return typed.next();
    } catch (BerthException e) {
      throw e.errno() == Errno.EINVAL
          ? invalid("is not PEM text; openssl converts DER and PKCS#12 files")
          : e;
    }
  }

  private Block decode(String label, String body) {
    if (label.startsWith("ENCRYPTED") || body.startsWith("Proc-Type:")) {
      return new Block(label, true, Bytes.EMPTY);
    }
    try {
      return new Block(label, false, Bytes.of(Base64.getDecoder().decode(body)));
    } catch (IllegalArgumentException notBase64) {
      throw invalid("has a damaged " + label + "; copy the file again");
    }
  }
}
