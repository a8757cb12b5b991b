"""What is left out of Python and the libraries. Patterns are fnmatch's, on a path with forward slashes."""

from fnmatch import fnmatchcase

# fmt: off
STANDARD_LIBRARY = (
    "site-packages/*", "test/*", "*/test/*", "*/tests/*", "idlelib/*", "tkinter/*", "turtle*", "ensurepip/*", "venv/*",
    "lib2to3/*", "distutils/*", "msilib/*", "sqlite3/*", "curses/*", "dbm/*", "pydoc_data/*", "wsgiref/*", "xmlrpc/*",
    "__phello__/*",
)

# No OpenSSL: the program opens no connection, and hashlib has hashes of its own.
EXTENSIONS = (
    "_asyncio", "_bz2", "_ctypes", "_decimal", "_elementtree", "_lzma", "_multiprocessing", "_overlapped", "_queue",
    "_socket", "_uuid", "_zoneinfo", "pyexpat", "select", "unicodedata",
)

LIBRARIES = (
    "bin/*", ".lock", "*/__pycache__/*", "*/tests/*", "*/include/*", "*/RECORD", "*/doc/*",
    "*.pyi", "*.pxd", "*.lib", "*.a", "*.h", "*.hpp", "*.c", "*.cpp", "*.exe", "*.typed",
    "numpy/distutils/*", "numpy/f2py/*", "numpy/_pyinstaller/*", "numpy/random/_examples/*", "numpy/_core/lib/*",
    "numpy/*_tests.*.pyd",
    "numba/np/ufunc/omppool*", "numba/np/ufunc/tbbpool*", "numba/pycc/*", "numba/cuda/*",
    "pyqtgraph/examples/*", "pyqtgraph/opengl/*", "pyqtgraph/jupyter/*", "pyqtgraph/icons/peegee/*.png",
    # Of lxml only the parser is used. Its Schematron files include some without a licence.
    "lxml/isoschematron/*", "lxml/includes/*", "lxml/html/*", "lxml/objectify*", "*.pyx", "*.pxi",
    # No stock exchange's holidays are used, and no time zone.
    "holidays/financial/*", "tzdata*",
    # Python's copy of Microsoft's runtime serves all.
    "shiboken6/*140*.dll",
)

# Of PySide6 only these are kept, with the Qt libraries that they link to. All are under the LGPL; some of the rest,
# such as Qt Quick Timeline and the tools, are under the GPL alone. pyqtgraph imports the OpenGL and test modules.
QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "PrintSupport", "OpenGL", "OpenGLWidgets", "Test")
QT = (
    "__init__.py", "_config.py", "_git_pyside_version.py", "support/*.py", "pyside6.abi3.dll",
    "plugins/platforms/qwindows.dll", "plugins/platforms/qoffscreen.dll",
    "plugins/iconengines/qsvgicon.dll", "plugins/imageformats/qsvg.dll", "translations/qtbase_zh_CN.qm",
    *(f"Qt{module}.pyd" for module in QT_MODULES), *(f"Qt6{module}.dll" for module in QT_MODULES),
)

# Of the countries and their translated holiday names, only China is kept, in every language.
HOLIDAYS = ("*/CN.mo", "countries/__init__.py", "countries/china.py")
# fmt: on


def matches(path, patterns):
    return any(fnmatchcase(path, pattern) for pattern in patterns)


def keeps_library_file(path):
    package, _, inside = path.partition("/")
    if package == "PySide6":
        return matches(inside, QT)
    if path.startswith(("holidays/locale/", "holidays/countries/")):
        return matches(inside, HOLIDAYS)
    return not matches(path, LIBRARIES)


def keeps_standard_file(path):
    return path.endswith(".py") and not matches(path, STANDARD_LIBRARY)
