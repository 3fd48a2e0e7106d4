/** Guesses the import names of a distribution that is not installed. */

/** Distributions whose modules cannot be guessed from their names, or that bring others along. */
const KNOWN: Readonly<Record<string, string>> = {
  "apache-airflow": "airflow",
  attrs: "attr",
  beautifulsoup4: "bs4",
  biopython: "bio",
  boto3: "botocore",
  celery: "kombu billiard",
  djangorestframework: "rest_framework",
  "djangorestframework-simplejwt": "rest_framework_simplejwt",
  "django-cors-headers": "corsheaders",
  "django-filter": "django_filters",
  dnspython: "dns",
  fastapi: "starlette pydantic",
  flask: "werkzeug jinja2 click markupsafe itsdangerous",
  gitpython: "git",
  "google-api-python-client": "googleapiclient",
  "google-auth": "google.oauth2",
  grpcio: "grpc",
  jinja2: "markupsafe",
  matplotlib: "mpl_toolkits pylab numpy",
  mysqlclient: "mysqldb",
  "opencv-contrib-python": "cv2",
  "opencv-python": "cv2",
  "opencv-python-headless": "cv2",
  pandas: "numpy dateutil",
  pillow: "pil",
  protobuf: "google.protobuf",
  pycryptodome: "crypto",
  pycryptodomex: "cryptodome",
  pydantic: "pydantic_core annotated_types",
  pygobject: "gi",
  pymongo: "bson gridfs",
  pymupdf: "fitz",
  pytest: "_pytest pluggy",
  "python-telegram-bot": "telegram",
  pywin32: "win32api win32com win32con win32file pywintypes pythoncom",
  requests: "urllib3",
  "scikit-image": "skimage",
  "scikit-learn": "sklearn",
  scipy: "numpy",
  setuptools: "pkg_resources",
  "websocket-client": "websocket",
};

/** A module's name most often differs from its distribution's in case, dots and underscores. */
const squash = (name: string): string => name.toLowerCase().replace(/[-_.]/g, "");

/** Returns a test of whether `distributions` may provide a module, or a namespace above one. */
export function providedBy(distributions: readonly string[]): (module: string) => boolean {
  const modules = new Set<string>();
  const namespaces = new Set<string>();
  for (const name of distributions) {
    const bare = name.replace(
      /^(python3?|django|py)-?|-?(python|py)$|-(binary|cpu|gpu|headless|sdk|client|api|core|ng)$/g,
      "",
    );
    for (const guess of [
      name,
      bare,
      name.replace(/-[a-z]+$/, (suffix) => (/^-(binary|sdk|api|core)$/.test(suffix) ? "" : suffix)),
      ...(Object.hasOwn(KNOWN, name) ? (KNOWN[name] ?? "").split(" ") : []),
    ]) {
      modules.add(squash(guess));
      const parts = guess.split(/[-.]/);
      for (let i = 1; i < parts.length; i++) namespaces.add(parts.slice(0, i).join("."));
    }
  }
  return (module) => {
    const parts = module.split(".");
    return (
      namespaces.has(module.toLowerCase()) ||
      parts.some((_, i) => modules.has(squash(parts.slice(0, i + 1).join(""))))
    );
  };
}
