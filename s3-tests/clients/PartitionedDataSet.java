import java.io.IOException;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Takes a data set through its life with Hadoop's S3A, as a job's file committer does. */
class PartitionedDataSet {
  /** Over S3A's part size of 64 MiB. */
  private static final int LARGE_BYTES = 70 << 20;

  public static void main(String[] arguments) throws IOException {
    Map<String, Integer> sizes = new TreeMap<>();
    for (int i = 0; i < 24; i++) {
      sizes.put("year=%d/city=São Paulo %d/part-%05d".formatted(2020 + i % 2, i % 3, i), i * 1000);
    }
    sizes.put("year=2021/city=a%3Ab/large", LARGE_BYTES);

    try (FileSystem writer = connect("WRITER");
        FileSystem reader = connect("READER")) {
      Path attempt = new Path("/sales/_temporary/0");
      writer.mkdirs(attempt);
      expect(true, reader.getFileStatus(attempt).isDirectory());
      for (var file : sizes.entrySet()) {
        try (var out = writer.create(new Path(attempt, file.getKey()), false)) {
          out.write(bytes(file.getValue()));
        }
      }
      expect(sizes, sizesUnder(reader, attempt));

      Path table = new Path("/sales");
      for (FileStatus year : reader.listStatus(attempt)) {
        expect(true, writer.rename(year.getPath(), new Path(table, year.getPath().getName())));
      }
      expect(true, writer.delete(attempt.getParent(), true));
      expect(sizes, sizesUnder(reader, table));
      expect(List.of("year=2020", "year=2021"), names(reader.listStatus(table)));
      expect(12, reader.globStatus(new Path("/sales/year=2020/*/part-*")).length);
      for (var file : sizes.entrySet()) {
        checkBytes(reader, new Path(table, file.getKey()), bytes(file.getValue()));
      }

      expect(true, writer.delete(new Path(table, "year=2020"), true));
      expect(List.of("year=2021"), names(reader.listStatus(table)));
      expect(true, writer.delete(table, true));
      expect(List.of(), names(reader.listStatus(new Path("/"))));
    }
    System.out.println("passed");
  }

  private static FileSystem connect(String node) throws IOException {
    Configuration settings = new Configuration();
    settings.set("fs.s3a.endpoint", System.getenv(node));
    settings.set("fs.s3a.endpoint.region", "us-east-1");
    settings.set("fs.s3a.path.style.access", "true");
    settings.set("fs.s3a.access.key", System.getenv("AWS_ACCESS_KEY_ID"));
    settings.set("fs.s3a.secret.key", System.getenv("AWS_SECRET_ACCESS_KEY"));
    settings.set("hadoop.tmp.dir", System.getenv("HOME"));
    return FileSystem.newInstance(URI.create("s3a://" + System.getenv("BUCKET")), settings);
  }

  /** Reads the end first, as a reader of Parquet does. */
  private static void checkBytes(FileSystem reader, Path file, byte[] expected) throws IOException {
    try (var in = reader.open(file)) {
      byte[] footer = new byte[Math.min(8, expected.length)];
      int start = expected.length - footer.length;
      in.readFully(start, footer);
      expect(true, Arrays.equals(footer, Arrays.copyOfRange(expected, start, expected.length)));
      expect(true, Arrays.equals(in.readAllBytes(), expected));
    }
  }

  private static Map<String, Integer> sizesUnder(FileSystem reader, Path top) throws IOException {
    Map<String, Integer> sizes = new TreeMap<>();
    for (var files = reader.listFiles(top, true); files.hasNext(); ) {
      FileStatus file = files.next();
      String path = file.getPath().toUri().getPath();
      sizes.put(path.substring(top.toString().length() + 1), (int) file.getLen());
    }
    return sizes;
  }

  private static List<String> names(FileStatus[] entries) {
    return Arrays.stream(entries).map(entry -> entry.getPath().getName()).toList();
  }

  private static byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  private static void expect(Object expected, Object actual) {
    if (!expected.equals(actual)) {
      throw new AssertionError("expected " + expected + " but found " + actual);
    }
  }
}
