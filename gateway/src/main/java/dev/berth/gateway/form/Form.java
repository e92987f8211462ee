package dev.berth.gateway.form;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Request;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A {@code multipart/form-data} body, read up to its file. As in S3, fields after the file count
 * for nothing.
 *
 * @param fields by their names in lower case, with <code>${filename}</code> filled in
 * @param file fails, and does not just end, if the body is cut off
 */
public record Form(Map<String, String> fields, InputStream file) {
  /** The most bytes before the file. */
  static final int MAX_FIELD_BYTES = 64 << 10;

  private static final Pattern TYPE =
      Pattern.compile("(?i)multipart/form-data\\s*;.*?\\bboundary=\"?([^\";]{1,70})\"?\\s*(;.*)?");
  private static final Pattern DISPOSITION = Pattern.compile("(?im)^content-disposition:(.*)$");

  public static Form read(Request request) {
    Matcher type = TYPE.matcher(request.header("content-type").orElse(""));
    if (!type.matches()) {
      throw ErrorCode.PRECONDITION_FAILED.because(
          "A POST to a bucket must be multipart/form-data.");
    }
    try {
      return read(new PartStream(request.body(), type.group(1)));
    } catch (InterruptedIOException e) {
      throw ErrorCode.REQUEST_TIMEOUT.because("The form came too slowly.");
    } catch (IOException e) {
      throw ErrorCode.MALFORMED_POST.because("The form is cut off, or has no field named file.");
    }
  }

  private static Form read(PartStream parts) throws IOException {
    Map<String, String> fields = new HashMap<>();
    int left = MAX_FIELD_BYTES - rest(parts, MAX_FIELD_BYTES).length;
    while (true) {
      parts.nextPart();
      String head = head(parts, left);
      left -= head.length();
      String name =
          parameter(head, "name")
              .orElseThrow(() -> ErrorCode.MALFORMED_POST.because("A field has no name."))
              .toLowerCase(Locale.ROOT);
      if (name.equals("file")) {
        String fileName = parameter(head, "filename").orElse("").replaceFirst("(?s).*[/\\\\]", "");
        // Each use could otherwise multiply the size of the fields.
        if (fileName.length() > 1024) {
          throw tooLong();
        }
        fields.replaceAll((any, value) -> value.replace("${filename}", fileName));
        return new Form(Map.copyOf(fields), parts);
      }
      byte[] value = rest(parts, left);
      left -= value.length;
      if (fields.put(name, text(value)) != null) {
        throw ErrorCode.INVALID_ARGUMENT.because("The field '" + name + "' is given twice.");
      }
    }
  }

  private static String head(InputStream part, int most) throws IOException {
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n", Math.max(0, head.length() - 4)) < 0) {
      int next = part.read();
      if (next < 0) {
        throw new IOException("a part ends inside its headers");
      }
      if (head.append((char) next).length() > most) {
        throw tooLong();
      }
    }
    return text(head.toString().getBytes(ISO_8859_1));
  }

  private static byte[] rest(InputStream part, int most) throws IOException {
    byte[] bytes = part.readNBytes(most + 1);
    if (bytes.length > most) {
      throw tooLong();
    }
    return bytes;
  }

  private static Optional<String> parameter(String head, String name) {
    Matcher disposition = DISPOSITION.matcher(head);
    Matcher value =
        Pattern.compile("(?i);\\s*" + name + "=(?:\"([^\"]*)\"|([^;\\s]*))")
            .matcher(disposition.find() ? disposition.group(1) : "");
    return value.find()
        ? Optional.of(value.group(value.group(1) == null ? 2 : 1))
        : Optional.empty();
  }

  private static String text(byte[] bytes) {
    return Bytes.of(bytes)
        .asUtf8()
        .orElseThrow(() -> ErrorCode.MALFORMED_POST.because("The form's fields must be UTF-8."));
  }

  private static Refusal tooLong() {
    return ErrorCode.MAX_POST_PRE_DATA_LENGTH_EXCEEDED.because(
        "The fields before the file may have 64 KiB, and the file's name 1,024 characters.");
  }
}
