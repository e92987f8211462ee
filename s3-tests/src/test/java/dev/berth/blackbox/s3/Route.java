package dev.berth.blackbox.s3;

import dev.berth.blackbox.Program;
import java.nio.file.Path;
import java.util.Map;

/** A new bucket, the node to write it through, and the node to read it through. */
record Route(Server writer, Server reader, String bucket) {
  /** Returns a client program whose environment holds the key and this route. */
  Program client(Path directory, String... command) {
    return Program.of(directory, command)
        .withVariables(
            Map.of(
                "AWS_ACCESS_KEY_ID",
                writer.accessKey,
                "AWS_SECRET_ACCESS_KEY",
                writer.secretKey,
                "AWS_REGION",
                "us-east-1",
                "AWS_DEFAULT_REGION",
                "us-east-1",
                "LC_ALL",
                "C.UTF-8",
                "WRITER",
                writer.url.toString(),
                "READER",
                reader.url.toString(),
                "BUCKET",
                bucket));
  }

  String uri(String key) {
    return "s3://" + bucket + "/" + key;
  }
}
