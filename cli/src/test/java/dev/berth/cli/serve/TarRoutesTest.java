package dev.berth.cli.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Gateway;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The file API's tar streams with the real archiver. Ann has uid 1000, and Sam has none. */
class TarRoutesTest {
  private static final AccessKey ROOT = new AccessKey("ROOT", "root's secret");
  private static final AccessKey ANN = new AccessKey("ANN", "ann's secret");
  private static final AccessKey SAM = new AccessKey("SAM", "sam's secret");
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private static ServedVolume volume;
  private static Gateway gateway;

  private final String top = "/" + UUID.randomUUID();

  @BeforeAll
  static void start(@TempDir Path store) {
    volume =
        ServedVolume.open(
            VolumeOptions.of(store.toString()).withCreation(VolumeOptions.Creation.IF_MISSING));
    KeyRing keys = new KeyRing(volume);
    keys.add(
        ANN,
        new User(
            "ann",
            Optional.empty(),
            Optional.of(new Credentials(1000, 100, List.of(50), 0)),
            false));
    keys.add(SAM, new User("sam", Optional.empty(), Optional.empty(), false));
    gateway = LocalGateway.start(volume, ROOT);
  }

  @AfterAll
  static void stop() {
    gateway.close();
    volume.close();
  }

  @BeforeEach
  void makeSharedDirectory() {
    files().mkdirs(VolumePath.of(top), Attributes.NONE.withMode(02777).withGid(50));
  }

  @Test
  void theRootKeyKeepsOwnersAndSetIdBits() throws Exception {
    HttpResponse<byte[]> put =
        send(ROOT, "PUT /in?op=tar", tar(directory("d/", 0555), file("d/f", 04755, 3)));
    assertThat(put.statusCode()).isEqualTo(201);
    assertThat(text(put)).isEqualTo("{\"files\":1,\"directories\":1}\n");
    assertThat(protection("/in/d/f")).isEqualTo("4755 7:8");
    HttpResponse<byte[]> got = send(ROOT, "GET /in?op=tar&compression=gzip", new byte[0]);
    assertThat(names(new GZIPInputStream(new ByteArrayInputStream(got.body()))))
        .containsExactly("./", "./d/", "./d/f");
  }

  @Test
  void aUserOwnsWhatItUnpacksEvenInAReadOnlyDirectory() throws Exception {
    byte[] tar =
        tar(
            directory("./", 0700),
            directory("d/", 0555),
            file("d/f", 04755, 17 << 20),
            file("e/g", 0400, 1));
    assertThat(send(ANN, "PUT ?op=tar", tar).statusCode()).isEqualTo(200);
    assertThat(Stream.of("", "/d", "/d/f", "/e", "/e/g").map(this::protection))
        .containsExactly("2777 0:50", "2555 1000:50", "755 1000:50", "2755 1000:50", "400 1000:50");
    assertThat(files().resolve(VolumePath.of(top + "/d/f")).labels()).containsValue("ann");
  }

  @Test
  void aKeyWithoutAUidSetsNoModeAndMakesNoDevice() throws Exception {
    files()
        .setAttributes(
            files().resolve(VolumePath.of(top)).id(), Attributes.NONE.withLabel("s3.owner", "sam"));
    TarArchiveEntry device = new TarArchiveEntry("null", TarConstants.LF_CHR);
    assertThat(text(send(SAM, "PUT ?op=tar", tar(directory("./", 0), file("f", 04777, 1), device))))
        .contains("\"status\":403", "\"omitted\":[{\"path\":\"null\"");
    assertThat(Stream.of("", "/f").map(this::protection)).containsExactly("2777 0:50", "644 0:50");
  }

  @Test
  void membersThatAreRefusedAreNamedAndTheRestStay() throws Exception {
    send(ROOT, "PUT /closed/f?parents", new byte[1]);
    TarArchiveEntry link = new TarArchiveEntry("out", TarConstants.LF_SYMLINK);
    link.setLinkName("/");
    byte[] tar =
        tar(
            file("closed/f", 0644, 1),
            file("../up", 0644, 1),
            link,
            file("out/f", 0644, 1),
            file("ok", 0644, 1));
    HttpResponse<byte[]> put = send(ANN, "PUT ?op=tar", tar);
    assertThat(put.statusCode()).isIn(400, 403, 409);
    assertThat(text(put))
        .contains(
            "all members but 3",
            "closed/f\",\"errno\":\"EACCES",
            "out/f\",\"errno\":\"ENOTDIR",
            "../up");
    assertThat(protection("/ok")).isEqualTo("644 1000:50");
  }

  @Test
  void aStreamThatIsCutShortOrNoTarIsTheClientsFault() throws Exception {
    byte[] tar = tar(file("whole", 0644, 1), file("cut", 0644, 9000));
    for (byte[] body :
        List.of(Arrays.copyOf(tar, 5000), Arrays.copyOf(tar, 100), new byte[] {0x1f, -0x75})) {
      assertThat(text(send(ANN, "PUT ?op=tar", body))).contains("\"status\":400");
    }
    assertThat(files().entries(files().resolve(VolumePath.of(top)).id()))
        .extracting(entry -> entry.name().toString())
        .containsExactly("whole");
  }

  @Test
  void aStreamWithADigestIsCheckedBeforeAnyMemberIsStored() throws Exception {
    byte[] tar = tar(file("f", 0644, 3 << 20));
    String md5 = Base64.getEncoder().encodeToString(MessageDigest.getInstance("MD5").digest(tar));
    tar[1000] ^= 1;
    assertThat(send(ANN, "PUT ?op=tar", tar, "Content-MD5", md5).statusCode()).isEqualTo(400);
    assertThat(files().resolve(VolumePath.of(top)).size()).isZero();
    tar[1000] ^= 1;
    assertThat(send(ANN, "PUT ?op=tar", tar, "Content-MD5", md5).statusCode()).isEqualTo(200);
    assertThat(files().resolve(VolumePath.of(top + "/f")).size()).isEqualTo(3 << 20);
  }

  @Test
  void whatCannotBeReadFailsTheStreamUnlessAPartWillDo() throws Exception {
    send(
        ROOT,
        "PUT ?op=tar",
        tar(
            file("secret", 0600, 1),
            directory("shut/", 0700),
            file("shut/f", 0644, 1),
            file("z", 0644, 1)));
    assertThat(text(send(ANN, "GET ?op=tar", new byte[0])))
        .contains("\"status\":403", top + ": secret: permission denied");
    send(ROOT, "PUT /a", new byte[1 << 20]);
    for (int moreThanRunAtOnce = 0; moreThanRunAtOnce < 5; moreThanRunAtOnce++) {
      assertThatThrownBy(() -> send(ANN, "GET ?op=tar", new byte[0]))
          .isInstanceOf(IOException.class);
    }
    assertThat(
            names(new ByteArrayInputStream(send(ANN, "GET ?op=tar&partial", new byte[0]).body())))
        .containsExactly("./", "./a", "./shut/", "./z");
  }

  private HttpResponse<byte[]> send(AccessKey key, String line, byte[] body, String... headers)
      throws IOException, InterruptedException {
    String[] words = line.split(" ", 2);
    byte[] login = (key.id() + ":" + key.secret()).getBytes(UTF_8);
    HttpRequest.Builder request =
        HttpRequest.newBuilder(
                URI.create(
                    "http://127.0.0.1:" + gateway.address().getPort() + "/_fs" + top + words[1]))
            .timeout(Duration.ofMinutes(1))
            .header("Authorization", "Basic " + Base64.getEncoder().encodeToString(login))
            .method(words[0], HttpRequest.BodyPublishers.ofByteArray(body));
    if (headers.length > 0) {
      request.headers(headers);
    }
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
  }

  private static String text(HttpResponse<byte[]> reply) {
    return new String(reply.body(), UTF_8);
  }

  private static FileSystem files() {
    return volume.fileSystem(Credentials.ROOT);
  }

  private String protection(String path) {
    Stat file = files().resolve(VolumePath.of(top + path));
    return Integer.toOctalString(file.mode()) + " " + file.uid() + ":" + file.gid();
  }

  private static TarArchiveEntry directory(String name, int mode) {
    return file(name, mode, 0);
  }

  private static TarArchiveEntry file(String name, int mode, int size) {
    TarArchiveEntry member = new TarArchiveEntry(name);
    member.setMode(mode);
    member.setIds(7, 8);
    member.setSize(size);
    return member;
  }

  private static byte[] tar(TarArchiveEntry... members) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
      for (TarArchiveEntry member : members) {
        tar.putArchiveEntry(member);
        tar.write(new byte[(int) member.getSize()]);
        tar.closeArchiveEntry();
      }
    }
    return bytes.toByteArray();
  }

  private static List<String> names(InputStream in) throws IOException {
    List<String> names = new ArrayList<>();
    try (TarArchiveInputStream tar = new TarArchiveInputStream(in)) {
      for (var member = tar.getNextEntry(); member != null; member = tar.getNextEntry()) {
        names.add(member.getName());
      }
    }
    return names;
  }
}
