package dev.berth.cli.tls;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import javax.security.auth.x500.X500Principal;

/** A key pair with a certificate for the years 2020 to 2039. Java has no API that makes one. */
record Issued(String name, KeyPair keys, String certificate) {
  private static final byte[] ECDSA_WITH_SHA256 =
      HexFormat.of().parseHex("300a06082a8648ce3d040302");

  static Issued authority(String name) throws GeneralSecurityException {
    KeyPair keys = newKeys("EC", 256);
    return new Issued(name, keys, "").sign(name, keys);
  }

  Issued issue(String subject, String algorithm, int bits) throws GeneralSecurityException {
    return sign(subject, newKeys(algorithm, bits));
  }

  String pkcs8() {
    return pem("PRIVATE KEY", keys.getPrivate().getEncoded());
  }

  /** Returns PKCS#1 or SEC1, which PKCS#8 holds after a header of fixed length. */
  String traditional() {
    String algorithm = keys.getPrivate().getAlgorithm();
    byte[] whole = keys.getPrivate().getEncoded();
    int header = algorithm.equals("RSA") ? 26 : 28;
    return pem(algorithm + " PRIVATE KEY", Arrays.copyOfRange(whole, header, whole.length));
  }

  static String pem(String label, byte[] der) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
  }

  private Issued sign(String subject, KeyPair its) throws GeneralSecurityException {
    byte[] signed =
        der(
            0x30,
            der(0x02, new byte[] {1}),
            ECDSA_WITH_SHA256,
            new X500Principal("CN=" + name).getEncoded(),
            der(0x30, time("200101000000Z"), time("400101000000Z")),
            new X500Principal("CN=" + subject).getEncoded(),
            its.getPublic().getEncoded());
    Signature signature = Signature.getInstance("SHA256withECDSA");
    signature.initSign(keys.getPrivate());
    signature.update(signed);
    byte[] whole = der(0x30, signed, ECDSA_WITH_SHA256, der(0x03, new byte[1], signature.sign()));
    return new Issued(subject, its, pem("CERTIFICATE", whole));
  }

  private static KeyPair newKeys(String algorithm, int bits) throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
    generator.initialize(bits);
    return generator.generateKeyPair();
  }

  private static byte[] time(String utc) {
    return der(0x17, utc.getBytes(US_ASCII));
  }

  private static byte[] der(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length >= 0x100) {
      out.writeBytes(new byte[] {(byte) 0x82, (byte) (length >> 8)});
    } else if (length >= 0x80) {
      out.write(0x81);
    }
    out.write(length);
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }
}
