import java.io.FileInputStream;
import java.io.IOException;
import java.util.jar.JarInputStream;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;

/** Prints a line for each ZIP: its JAR manifest's main class and how many entries it streams, or why Java refuses it. */
class StreamZips {
  public static void main(String[] paths) {
    for (String path : paths) {
      try (var zip = new ZipInputStream(new FileInputStream(path)); var jar = new JarInputStream(new FileInputStream(path))) {
        int count = 0;
        for (; zip.getNextEntry() != null; count++) zip.readAllBytes();
        new ZipFile(path).close();
        var manifest = jar.getManifest();
        System.out.println((manifest == null ? null : manifest.getMainAttributes().getValue("Main-Class")) + " " + count);
      } catch (IOException error) {
        System.out.println(error.getMessage());
      }
    }
  }
}
