package clients

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	gormpg "gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"
)

type Company struct {
	ID   int
	Name string `gorm:"size:80;not null;unique"`
}

type User struct {
	gorm.Model
	Email     string            `gorm:"size:120;uniqueIndex;comment:where mail goes"`
	Age       int16             `gorm:"check:age >= 0;default:18"`
	Active    bool              `gorm:"default:true"`
	Role      string            `gorm:"default:'member';index:idx_role_balance,priority:1"`
	Balance   float64           `gorm:"type:numeric(12,2);index:idx_role_balance,priority:2,sort:desc"`
	Token     string            `gorm:"type:uuid;default:gen_random_uuid()"`
	Settings  map[string]string `gorm:"type:jsonb;serializer:json"`
	Avatar    []byte
	CompanyID *int
	Company   *Company `gorm:"constraint:OnDelete:SET NULL"`
	Profile   Profile  `gorm:"constraint:OnDelete:CASCADE"`
	Orders    []Order  `gorm:"constraint:OnDelete:CASCADE"`
	Teams     []Team   `gorm:"many2many:memberships;constraint:OnDelete:CASCADE"`
}

type Profile struct {
	ID     uint
	UserID uint
	Bio    string
}

type Order struct {
	ID     uint
	UserID uint `gorm:"index:,where:total > 0"`
	Total  int
}

type Team struct {
	ID   uint
	Name string
}

var models = []any{&Company{}, &User{}, &Profile{}, &Order{}, &Team{}}

// A changeLog is a GORM logger that keeps every statement but queries.
type changeLog struct {
	logger.Interface
	statements []string
}

func (l *changeLog) Trace(_ context.Context, _ time.Time, statement func() (string, int64), err error) {
	// GORM overlooks the failure of some of its catalog queries, so those are kept too.
	if sql, _ := statement(); err != nil || !strings.HasPrefix(strings.ToUpper(strings.TrimSpace(sql)), "SELECT") {
		l.statements = append(l.statements, sql)
	}
}

func openGorm(t *testing.T) *gorm.DB {
	t.Helper()
	dialect := gormpg.New(gormpg.Config{Conn: open(t, "pgx", database(t))})
	db := try(gorm.Open(dialect, &gorm.Config{Logger: logger.Discard, TranslateError: true})).must(t)
	check(t, db.AutoMigrate(models...))
	return db
}

// autoMigrate returns the statements with which GORM changed the schema.
func autoMigrate(t *testing.T, db *gorm.DB, models ...any) []string {
	t.Helper()
	log := &changeLog{Interface: logger.Discard}
	check(t, db.Session(&gorm.Session{Logger: log}).AutoMigrate(models...))
	return log.statements
}

func count(t *testing.T, query *gorm.DB) (n int64) {
	t.Helper()
	check(t, query.Count(&n).Error)
	return n
}

func TestGormSecondAutoMigrateChangesNothing(t *testing.T) {
	db := openGorm(t)
	equal(t, "statements", autoMigrate(t, db, models...), nil)
	tables := try(db.Migrator().GetTables()).must(t)
	slices.Sort(tables)
	equal(t, "tables", tables, []string{"companies", "memberships", "orders", "profiles", "teams", "users"})
}

func TestGormSavesAndPreloadsAssociations(t *testing.T) {
	db := openGorm(t)
	ada := User{
		Email: "ada@example.com", Settings: map[string]string{"theme": "dark"}, Company: &Company{Name: "Engines"},
		Profile: Profile{Bio: "counts"}, Orders: []Order{{Total: 5}, {Total: 70}}, Teams: []Team{{Name: "red"}, {Name: "blue"}},
	}
	check(t, db.Create(&ada).Error)
	equal(t, "length of the returned token", len(ada.Token), 36)

	var got User
	check(t, db.Joins("Company").Preload("Profile").Preload("Orders", "total > ?", 10).
		Preload("Teams", func(db *gorm.DB) *gorm.DB { return db.Order("id") }).First(&got, ada.ID).Error)
	equal(t, "user", []any{got.Settings, got.Company, got.Profile, got.Orders, got.Teams},
		[]any{ada.Settings, ada.Company, ada.Profile, ada.Orders[1:], ada.Teams})

	check(t, db.Model(&ada).Association("Teams").Replace(&Team{Name: "green"}))
	equal(t, "teams", db.Model(&ada).Association("Teams").Count(), 1)
	failsWith(t, db.Create(&Order{UserID: 99}).Error, "23503")

	check(t, db.Delete(ada.Company).Error)
	equal(t, "users without a company", count(t, db.Model(&User{}).Where("company_id IS NULL")), 1)
	check(t, db.Unscoped().Delete(&ada).Error)
	for _, table := range []string{"profiles", "orders", "memberships"} {
		equal(t, table, count(t, db.Table(table)), 0)
	}
}

func TestGormUpsertsAndDeletesSoftly(t *testing.T) {
	db := openGorm(t)
	var users []User
	for i := range 25 {
		users = append(users, User{Email: fmt.Sprintf("%d@example.com", i), Balance: 1.25})
	}
	check(t, db.CreateInBatches(users, 10).Error)
	failsWith(t, db.Create(&User{Email: users[0].Email}).Error, "23505")
	failsWith(t, db.Create(&User{Age: -1}).Error, "23514")

	again := User{Email: users[3].Email, Balance: 2}
	check(t, db.Clauses(clause.OnConflict{
		Columns:   []clause.Column{{Name: "email"}},
		DoUpdates: clause.Assignments(map[string]any{"balance": gorm.Expr("users.balance + excluded.balance")}),
	}).Create(&again).Error)
	equal(t, "id after the upsert", again.ID, users[3].ID)

	equal(t, "rows deleted", db.Where("balance < ?", 2).Delete(&User{}).RowsAffected, 24)
	var balances []float64
	check(t, db.Model(&User{}).Clauses(clause.Locking{Strength: "UPDATE"}).Pluck("balance", &balances).Error)
	equal(t, "balances", balances, []float64{3.25})
	equal(t, "rows kept", count(t, db.Unscoped().Model(&User{})), 25)
}

func TestGormNestedTransactionRollsBackAlone(t *testing.T) {
	db := openGorm(t)
	check(t, db.Transaction(func(tx *gorm.DB) error {
		check(t, tx.Create(&Company{Name: "first"}).Error)
		err := tx.Transaction(func(tx *gorm.DB) error {
			return errors.Join(tx.Create(&Company{Name: "lost"}).Error, tx.Create(&Company{Name: "first"}).Error)
		})
		equal(t, "the inner one hit a duplicate", errors.Is(err, gorm.ErrDuplicatedKey), true)
		return tx.Create(&Company{Name: "last"}).Error
	}))
	var names []string
	check(t, db.Model(&Company{}).Order("id").Pluck("name", &names).Error)
	equal(t, "names", names, []string{"first", "last"})
}

func TestGormMigratorChangesColumns(t *testing.T) {
	type before struct {
		ID    uint
		Title string `gorm:"size:20"`
		Pages int32
		Blurb string
		Shelf string
	}
	type after struct {
		ID      uint
		Title   string `gorm:"size:200;not null;unique"`
		Pages   int64  `gorm:"default:1;index:idx_pages"`
		Summary string
		InPrint bool `gorm:"not null;default:true"`
	}
	db := openGorm(t).Table("books").Session(&gorm.Session{})
	check(t, db.AutoMigrate(&before{}))
	check(t, db.Create(&before{Title: "Trees", Pages: 300, Blurb: "tall"}).Error)
	migrator := db.Migrator()
	check(t, migrator.RenameColumn(&before{}, "blurb", "summary"))
	check(t, migrator.DropColumn(&before{}, "shelf"))
	if len(autoMigrate(t, db, &after{})) == 0 {
		t.Error("the log shows no change")
	}
	equal(t, "statements of a second run", autoMigrate(t, db, &after{}), nil)

	var columns []string
	for _, column := range try(migrator.ColumnTypes(&after{})).must(t) {
		kind, _ := column.ColumnType()
		nullable, _ := column.Nullable()
		unique, _ := column.Unique()
		columns = append(columns, fmt.Sprintf("%s %s null=%t unique=%t", column.Name(), kind, nullable, unique))
	}
	slices.Sort(columns)
	equal(t, "columns", columns, []string{
		"id bigint null=false unique=false", "in_print boolean null=false unique=false", "pages bigint null=true unique=false",
		"summary text null=true unique=false", "title character varying(200) null=false unique=true",
	})
	check(t, migrator.RenameIndex(&after{}, "idx_pages", "by_pages"))
	indexes := map[string][]string{}
	for _, index := range try(migrator.GetIndexes(&after{})).must(t) {
		indexes[index.Name()] = index.Columns()
	}
	equal(t, "columns of the renamed index", indexes["by_pages"], []string{"pages"})
	var book after
	check(t, db.First(&book).Error)
	equal(t, "book", book, after{1, "Trees", 300, "tall", true})
}
